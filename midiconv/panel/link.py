"""Asking the daemon without holding up the server."""

import functools

from anyio import CapacityLimiter, to_thread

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
        self._limiter = CapacityLimiter(MAX_AT_ONCE)
        self._waiting = 0

    async def ask(self, command: str, **arguments: object) -> Message:
        """As `control.ask`, but NotRunning stands for any daemon that is out of reach."""
        if self._waiting >= MAX_WAITING:
            raise Overloaded("Too many requests are waiting for the daemon: try again shortly.")
        question = functools.partial(ask, self._setting, command, **arguments)
        self._waiting += 1
        try:
            return await to_thread.run_sync(question, abandon_on_cancel=True, limiter=self._limiter)
        except MidiconvError as error:
            if error.__cause__:  # the socket failed, as opposed to the daemon saying no
                raise NotRunning(str(error)) from error
            raise
        finally:
            self._waiting -= 1
