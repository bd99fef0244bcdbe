"""Settings that belong to the whole process: signals, the interpreter's pauses, and exit."""

import faulthandler
import gc
import os
import signal
import sys
from collections.abc import Callable

# The audio thread waits this long for the interpreter. The usual 5 ms is more than a block.
SWITCH_INTERVAL_S = 0.0005
EXIT_TIMEOUT_S = 5.0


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
    nowhere = os.open(os.devnull, os.O_WRONLY)
    faulthandler.dump_traceback_later(EXIT_TIMEOUT_S, exit=True, file=nowhere)
