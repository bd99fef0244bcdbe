"""Asking the daemon without holding up the server."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future

from midiconv.daemon.control import MAX_CLIENTS, Message, NotRunning, ask
from midiconv.errors import MidiconvError

# The daemon's other places are for the feed and the command line.
MAX_AT_ONCE = MAX_CLIENTS // 2
MAX_WAITING = 32


class Overloaded(MidiconvError):
    """The panel has as many clients as it takes."""


class Link:
    def __init__(self, socket_setting: str) -> None:
        self._setting = socket_setting
        self._limiter = asyncio.Semaphore(MAX_AT_ONCE)
        self._waiting = 0

    async def ask(self, command: str, **arguments: object) -> Message:
        """As `control.ask`, but NotRunning stands for any daemon that is out of reach."""
        if self._waiting >= MAX_WAITING:
            raise Overloaded("Too many requests are waiting for the daemon: try again shortly.")
        self._waiting += 1
        try:
            async with self._limiter:
                return await _in_a_thread(lambda: ask(self._setting, command, **arguments))
        except MidiconvError as error:
            if error.__cause__:  # the socket failed, as opposed to the daemon saying no
                raise NotRunning(str(error)) from error
            raise
        finally:
            self._waiting -= 1


def _in_a_thread(question: Callable[[], Message]) -> asyncio.Future[Message]:
    """Not a pool's thread, which Python waits for at exit: an answer can take minutes."""
    answer: Future[Message] = Future()

    def work() -> None:
        if answer.set_running_or_notify_cancel():
            try:
                answer.set_result(question())
            except Exception as error:
                answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return asyncio.wrap_future(answer)
