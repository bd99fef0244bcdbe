"""Reading a ring of samples between its samples."""

import math

import numpy as np
from numpy.typing import NDArray

# The nearest of this many fractions of a sample is wrong by under -70 dB up to 10 kHz.
PHASES = 4096
TAPS_EACH_SIDE = 12
# As a share of the lower Nyquist frequency. The rest is the window's transition band.
BANDWIDTH = 0.88
KAISER_BETA = 8.0


class Interpolator:
    """A windowed sinc. `step` is the usual count of input samples for each one read."""

    def __init__(self, step: float) -> None:
        stretch = max(1.0, step)
        self.reach = math.ceil(TAPS_EACH_SIDE * stretch)  # samples needed to each side
        self._taps = np.arange(1 - self.reach, self.reach + 1)
        distance = self._taps - np.linspace(0, 1, PHASES + 1)[:, None]
        window = np.i0(KAISER_BETA * np.sqrt(1 - (distance / self.reach) ** 2))
        weights = np.sinc(distance * BANDWIDTH / stretch) * window
        self._weights = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)

    def read(
        self, ring: NDArray[np.float32], positions: NDArray[np.float64], out: NDArray[np.float32]
    ) -> None:
        """Positions count from the first sample ever written. The ring's size is a power of 2."""
        whole = positions.astype(np.int64)
        phases = ((positions - whole) * PHASES + 0.5).astype(np.int64)
        neighbours = ring[(whole[:, None] + self._taps) & (len(ring) - 1)]
        np.einsum("ij,ij->i", neighbours, self._weights[phases], out=out)
