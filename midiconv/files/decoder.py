"""What the readers of audio formats have in common."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

BLOCK_FRAMES = 32_768

Block = NDArray[np.float32]


class Decoder(Protocol):
    sample_rate: int
    channels: int
    frames: int  # as the file has it, or 0 if it does not say
    cut_off: bool  # certain only once all blocks are read

    def blocks(self) -> Iterator[Block]:
        """Blocks shaped (frames, channels). Each may be overwritten by the next."""
        ...
