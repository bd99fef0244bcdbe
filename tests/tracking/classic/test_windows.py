from typing import get_args

import numpy as np
import pytest

from midiconv.tracking.classic.windows import taper
from midiconv.tracking.settings import Window

# The textbook forms, of sample n in a window whose last sample is m.
FORMULAS = {
    "rectangular": lambda n, m: np.ones(m + 1),
    "triangular": lambda n, m: 1 - abs((n - m / 2) / ((m + 1) / 2)),
    "bartlett": lambda n, m: np.bartlett(m + 1),
    "bartlett-hann": lambda n, m: 0.62 - 0.48 * abs(n / m - 0.5) - 0.38 * np.cos(2 * np.pi * n / m),
    "hann": lambda n, m: np.hanning(m + 1),
    "hamming": lambda n, m: np.hamming(m + 1),
    "blackman": lambda n, m: np.blackman(m + 1),
    "cosine": lambda n, m: np.sin(np.pi * n / m),
    "lanczos": lambda n, m: np.sinc(2 * n / m - 1),
    "gaussian": lambda n, m: np.exp(-0.5 * ((n - m / 2) / (0.4 * m / 2)) ** 2),
}


@pytest.mark.parametrize("size", [64, 257])
@pytest.mark.parametrize("window", get_args(Window))
def test_a_window_follows_its_formula(window, size):
    expected = FORMULAS[window](np.arange(size), size - 1)
    np.testing.assert_allclose(taper(window, size), expected, atol=1e-12)
