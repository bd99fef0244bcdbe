"""The monitor's part of the audio thread's work: rendering a block and passing it on."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from midiconv.engine import Engine

Player = Callable[[NDArray[np.float32]], None]
_USUAL_MAX_FRAMES = 8192


class Sound:
    """Each fade takes one block."""

    def __init__(self) -> None:
        self.play: Player | None = None
        self._buffer = np.zeros(_USUAL_MAX_FRAMES, np.float32)
        self._gain = self._wanted_gain = 1.0

    def connect(self, play: Player) -> None:
        self._gain = 0.0  # a note may be sounding already
        self.play = play

    def fade_out(self) -> None:
        self._wanted_gain = 0.0

    def fade_in(self) -> None:
        self._wanted_gain = 1.0

    def render(self, engine: Engine, block: NDArray[np.float32]) -> None:
        """The voice runs even with no output, so that it is in step when one comes."""
        frames = len(block)
        if frames > len(self._buffer):
            self._buffer = np.zeros(frames, np.float32)
        out = self._buffer[:frames]
        engine.render(block, out)
        if play := self.play:
            if self._gain != 1.0 or self._wanted_gain != 1.0:
                out *= np.linspace(self._gain, self._wanted_gain, frames, dtype=np.float32)
                self._gain = self._wanted_gain
            play(out)
