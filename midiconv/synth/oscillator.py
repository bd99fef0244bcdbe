"""Band-limited waveforms as functions of phase.

`phase` runs from 0 to 1 and `step`, its advance per sample, is under a half. Every jump and corner
is rounded as if by a cubic B-spline four samples wide: two samples would leave the aliases of a
high saw only 50 dB down. All fundamentals are in phase, so a crossfade never cancels.
"""

from midiconv.dsp.compiler import kernel

SPLINE_REACH = 2.0  # samples on either side
# An odd polynomial for sin(x * pi / 2) from -1 to 1, good to 120 dB.
_SINE = (1.570791011, -0.645892850, 0.079434345, -0.004333095)


@kernel
def wrap(phase: float) -> float:
    return phase - 1 if phase >= 1 else phase


@kernel
def sine(phase: float) -> float:
    x = _sharp_triangle(phase)
    xx = x * x
    return x * (_SINE[0] + xx * (_SINE[1] + xx * (_SINE[2] + xx * _SINE[3])))


@kernel
def saw(phase: float, step: float) -> float:
    value, reach = 1 - 2 * phase, SPLINE_REACH * step
    if phase < reach:
        value -= 2 * _jump_error(phase / step)
    if 1 - phase < reach:
        value += 2 * _jump_error((1 - phase) / step)
    return value


@kernel
def square(phase: float, step: float) -> float:
    return saw(phase, step) - saw(wrap(phase + 0.5), step)


@kernel
def triangle(phase: float, step: float) -> float:
    crest, trough = _corner(wrap(phase + 0.75), step), _corner(wrap(phase + 0.25), step)
    return _sharp_triangle(phase) + 8 * step * (trough - crest)


@kernel
def _sharp_triangle(phase: float) -> float:
    return 1 - 4 * abs(wrap(phase + 0.25) - 0.5)


@kernel
def _corner(phase: float, step: float) -> float:
    """What rounds a corner at phase 0, where the slope grows by one per sample."""
    if min(phase, 1 - phase) >= SPLINE_REACH * step:
        return 0.0
    return _corner_error(phase / step) + _corner_error((1 - phase) / step)


@kernel
def _jump_error(distance: float) -> float:
    return (max(2 - distance, 0.0) ** 4 - 4 * max(1 - distance, 0.0) ** 4) / 24


@kernel
def _corner_error(distance: float) -> float:
    return (max(2 - distance, 0.0) ** 5 - 4 * max(1 - distance, 0.0) ** 5) / 120
