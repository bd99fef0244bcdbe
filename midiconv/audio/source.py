"""What the daemon needs from a live audio input."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

# Called on the audio thread with a block shaped (frames, channels), and with whether audio was
# lost just before it. The block is valid only during the call.
BlockHandler = Callable[[NDArray[np.float32], bool], None]


class AudioSource(Protocol):
    """An input whose format is known before it starts, so that the engine can be made first."""

    name: str
    sample_rate: int
    channels: int
    dropouts: int

    def start(self, handler: BlockHandler) -> None:
        """Begin to deliver blocks, or raise MidiconvError."""

    def buffering(self) -> str:
        """The block size and delay that were granted, in words. Known once a block has come."""

    def close(self) -> None:
        """Stop and let go of the device, whether or not it was started."""
