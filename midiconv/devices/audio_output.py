"""What the daemon needs from the monitor's audio output."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

EARS = 2


class AudioOutput(Protocol):
    """An open output. It is silent for any block that it is not given."""

    name: str
    thread_id: int  # of a thread of its own whose priority is ours to set, once it runs; or 0

    def play(self, mono: NDArray[np.float32]) -> None:
        """For the input's callback, with as many frames as that block had."""

    def trouble(self) -> str | None:
        """Why the output is lost, if it can tell. The main loop asks at every tick."""

    def buffering(self) -> str:
        """The delay that it adds, in words."""

    def close(self) -> None:
        """Let go of the device, as far as that leaves the input alone."""
