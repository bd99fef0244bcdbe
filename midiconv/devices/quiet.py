"""Keeping the chatter of C libraries off the terminal."""

import contextlib
import os
import sys
from collections.abc import Iterator

_STDERR = 2


@contextlib.contextmanager
def quiet_libraries() -> Iterator[None]:
    """Discard standard error for a moment.

    ALSA and JACK print a screenful about every device that they fail to find, which buries the
    one sentence that the user needs.
    """
    if sys.stderr is None:
        yield
        return
    sys.stderr.flush()
    usual = os.dup(_STDERR)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, _STDERR)
        yield
    finally:
        os.dup2(usual, _STDERR)
        os.close(usual)
        os.close(nowhere)
