"""The tapers that `tracking.window` names. Most are surveyed by Fredric Harris (1978)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from midiconv.tracking.settings import Window

Curve = NDArray[np.float64]

# As a share of half the window. The ends are then 27 dB down, and the peak is as narrow as Hann's.
GAUSSIAN_SIGMA = 0.4

# Each takes the distance from the centre, where 1 is the first and the last sample.
_SHAPES: dict[Window, Callable[[Curve], Curve]] = {
    "rectangular": np.ones_like,
    "triangular": lambda x: 1 - x * (len(x) - 1) / len(x),  # Bartlett's, with no zeros at the ends
    "bartlett": lambda x: 1 - x,
    "bartlett-hann": lambda x: 0.62 - 0.24 * x + 0.38 * np.cos(np.pi * x),
    "hann": lambda x: 0.5 + 0.5 * np.cos(np.pi * x),
    "hamming": lambda x: 0.54 + 0.46 * np.cos(np.pi * x),
    "blackman": lambda x: 0.42 + 0.5 * np.cos(np.pi * x) + 0.08 * np.cos(2 * np.pi * x),
    "cosine": lambda x: np.cos(np.pi * x / 2),
    "lanczos": np.sinc,
    "gaussian": lambda x: np.exp(-0.5 * (x / GAUSSIAN_SIGMA) ** 2),
}


def taper(window: Window, size: int) -> Curve:
    """The symmetric window of `size` samples."""
    return _SHAPES[window](np.abs(np.linspace(-1, 1, size)))
