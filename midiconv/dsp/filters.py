"""Second-order filters, one sample at a time."""

import math

from midiconv.dsp.compiler import kernel

BUTTERWORTH_Q = math.sqrt(0.5)
# Two sections with these Qs make a fourth-order Butterworth filter.
BUTTERWORTH_4_QS = (0.5412, 1.3066)

Memory = tuple[float, float]


class Biquad:
    b0: float
    b1: float
    b2: float
    a1: float
    a2: float
    z1: float
    z2: float


def tune_low_pass(biquad: Biquad, cutoff_hz: float, rate: float, q: float = BUTTERWORTH_Q) -> None:
    k = math.tan(math.pi * cutoff_hz / rate)
    _tune(biquad, k, q, (k * k, 2 * k * k, k * k))


def tune_high_pass(biquad: Biquad, cutoff_hz: float, rate: float, q: float = BUTTERWORTH_Q) -> None:
    _tune(biquad, math.tan(math.pi * cutoff_hz / rate), q, (1.0, -2.0, 1.0))


def _tune(biquad: Biquad, k: float, q: float, zeros: tuple[float, float, float]) -> None:
    """The bilinear transform of an analogue section, with `k` the warped cutoff."""
    scale = 1 / (1 + k / q + k * k)
    biquad.b0, biquad.b1, biquad.b2 = (scale * zero for zero in zeros)
    biquad.a1 = 2 * (k * k - 1) * scale
    biquad.a2 = (1 - k / q + k * k) * scale


@kernel
def filter_sample(biquad: Biquad, sample: float) -> float:
    out, (biquad.z1, biquad.z2) = filter_step(biquad, (biquad.z1, biquad.z2), sample)
    return out


@kernel
def filter_step(biquad: Biquad, memory: Memory, sample: float) -> tuple[float, Memory]:
    """As `filter_sample`, for a loop that keeps `z1` and `z2` in registers, which is faster."""
    z1, z2 = memory
    out = biquad.b0 * sample + z1
    return out, (biquad.b1 * sample + z2 - biquad.a1 * out, biquad.b2 * sample - biquad.a2 * out)
