"""A resonant second-order filter that can be swept: state-variable, with trapezoidal integrators.

At rest it has the response of a bilinear biquad. Unlike a biquad's, its state does not depend
on its tuning, so it stays stable however fast that moves.
"""

import math

from midiconv.dsp.compiler import inlined, kernel

# As shares of the sample rate. The warped cutoff is infinite at a half.
LOWEST_CUTOFF = 1e-4
HIGHEST_CUTOFF = 0.49


class Resonator:
    warped: float  # the cutoff, as `warp` gives it
    band_state: float
    low_state: float


@kernel
def warp(cutoff: float) -> float:
    """From a cutoff as a share of the sample rate."""
    return math.tan(math.pi * min(max(cutoff, LOWEST_CUTOFF), HIGHEST_CUTOFF))


@inlined
def resonate(resonator: Resonator, sample: float, damping: float) -> tuple[float, float]:
    """The low-pass, and the band-pass with a peak of 1. `damping` is 1 / Q."""
    warped = resonator.warped
    scale = 1 / (1 + warped * (warped + damping))
    band_state, low_state = resonator.band_state, resonator.low_state
    band = scale * (band_state + warped * (sample - low_state))
    low = low_state + warped * band
    resonator.band_state, resonator.low_state = 2 * band - band_state, 2 * low - low_state
    return low, damping * band
