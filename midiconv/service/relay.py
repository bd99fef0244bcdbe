"""The work done on the audio thread."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from midiconv.engine import Engine

# A block takes microseconds, so one that is not done by then never will be.
HANDOVER_TIMEOUT_S = 0.5
_HANDOVER_POLL_S = 0.001


class Relay:
    """Passes each block through the engine and sends what comes out.

    It never locks, logs or raises: a failure is left in `error` for the main loop.
    """

    def __init__(self, engine: Engine, send: Callable[[bytes], None]) -> None:
        self.error: Exception | None = None
        self._engine = engine
        self._send = send
        self._busy = False
        self._stopped = False

    def handle(self, block: NDArray[np.float32], after_gap: bool) -> None:
        self._busy = True  # before `_stopped` is read; `stop` does the two the other way round
        try:
            if self._stopped:
                return
            if after_gap:
                self._release()
            for _, _, message in self._engine.process(block):
                self._send(message)
        except Exception as error:
            self.error = error
            self._stopped = True
        finally:
            self._busy = False

    def stop(self) -> None:
        """Take the engine from the audio thread and release its note.

        This does not wait for the stream to close, which a lost device can delay for ever.
        """
        self._stopped = True
        deadline = time.monotonic() + HANDOVER_TIMEOUT_S
        while self._busy and time.monotonic() < deadline:
            time.sleep(_HANDOVER_POLL_S)
        # The tracker is left out, because it may be what failed.
        for _, _, message in self._engine.articulator.rest(self._engine.tracker.samples):
            self._send(message)

    def _release(self) -> None:
        for _, _, message in self._engine.finish():
            self._send(message)
