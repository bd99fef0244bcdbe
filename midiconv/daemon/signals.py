"""What signals ask of the daemon."""

import os
import signal
import sys
import time

from midiconv.process import on_stop_signal

# A terminal that closes may send its SIGHUP a moment before it goes.
HANGUP_WINDOW_S = 2.0


class Signals:
    """SIGHUP asks for a reload, unless it comes from a terminal that has closed."""

    def __init__(self) -> None:
        self._playing = False
        self._stop = False
        self._reload = False
        self._hangup_until = 0.0
        self._ends_with_terminal = False
        if sys.platform != "win32":
            under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
            self._ends_with_terminal = _has_terminal() and not under_nohup
        on_stop_signal(self._on_stop)
        if sys.platform != "win32":
            signal.signal(signal.SIGHUP, lambda *_: self._on_hangup())

    def defer(self) -> None:
        """From now on there are notes to release, so the main loop does the stopping."""
        self._playing = True

    def stop_wanted(self) -> bool:
        return self._stop or (time.monotonic() < self._hangup_until and self._terminal_closed())

    def take_reload(self) -> bool:
        if not self._reload:
            return False
        self._reload = False
        return True

    def _on_stop(self) -> None:
        if not self._playing:
            os._exit(0)  # an exception could be swallowed inside the compiler
        self._stop = True

    def _on_hangup(self) -> None:
        if self._terminal_closed():
            self._on_stop()
        else:
            self._reload = True
            self._hangup_until = time.monotonic() + HANGUP_WINDOW_S

    def _terminal_closed(self) -> bool:
        return self._ends_with_terminal and not _has_terminal()


def _has_terminal() -> bool:
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY | os.O_NONBLOCK))
    except OSError:
        return False
    return True
