"""Settings that belong to the whole process: signals, the interpreter's pauses, and exit."""

import faulthandler
import functools
import gc
import os
import signal
import sys
import time
from collections.abc import Callable

# The audio thread waits this long for the interpreter. The usual 5 ms is more than a block.
SWITCH_INTERVAL_S = 0.0005
EXIT_TIMEOUT_S = 5.0
HANG_TIMEOUT_S = 15.0
_REARM_EVERY_S = 2.0


def on_stop_signal(action: Callable[[], object]) -> None:
    """Call `action` on Ctrl-C, on SIGTERM, and when the terminal closes, unless under nohup."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform == "win32":
        numbers.append(signal.SIGBREAK)
    elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda *_: action())


def favour_audio_thread() -> None:
    """Shorten the pauses that the interpreter can impose. Call once everything is loaded."""
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.freeze()  # a collection would otherwise walk all of numba's objects


def limit_exit_time() -> None:
    """Exit with status 1 if the process is still here after EXIT_TIMEOUT_S.

    Once their server has died, PortAudio and RtMidi can hang while closing. faulthandler's timer
    is used because it fires even if they hang holding the interpreter's lock.
    """
    _exit_after(EXIT_TIMEOUT_S)


class HangGuard:
    """Exits with status 1 if the main loop stops feeding it, as `limit_exit_time` does."""

    def __init__(self) -> None:
        self._armed_at: float | None = None

    def feed(self, needed: bool) -> None:
        now = time.monotonic()
        if needed and (self._armed_at is None or now - self._armed_at > _REARM_EVERY_S):
            self._armed_at = now
            _exit_after(HANG_TIMEOUT_S)
        elif not needed and self._armed_at is not None:
            self._armed_at = None
            faulthandler.cancel_dump_traceback_later()


def _exit_after(seconds: float) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True, file=_nowhere())


@functools.cache
def _nowhere() -> int:
    return os.open(os.devnull, os.O_WRONLY)
