"""What `acf` and `fft` share: the size of a frame, and the strongest peak in a power spectrum.

The peak is placed between bins by a parabola through the logarithms of three of them, after
Julius Smith and Xavier Serra (1987).
"""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import TINY
from midiconv.dsp.filters import tune_high_pass, tune_low_pass
from midiconv.dsp.fourier import MAX_BINS, Fourier, set_up_fourier, transform
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.scale import HOPS_PER_SECOND
from midiconv.tracking.bacf.state import String
from midiconv.tracking.classic.tape import MAX_SPAN, Tape

# A Hann window's peaks are four bins wide, so with four periods harmonics stand apart. This is that
# for the lowest note, counted in the longest period searched, which lies below it.
AUTO_PERIODS = 3.8
# In a shorter window there are so few bins that noise can pass for a tone.
LEAST_AUTO_MS = 16
# The fewest samples in which a peak has a bin on either side.
LEAST_SPAN = 8
# Frames that overlap by more than this tell little that is new.
STEPS_PER_FRAME = 16
LEAST_STEP_MS = 2
# A string's strongest partial holds more of the power than this, and a peak in noise less.
LEAST_PEAK_SHARE = 0.2
# The power of a peak is that within this many bins of it, before padding.
PEAK_REACH_BINS = 1.5
# Corners that leave the range flat: a share of its lowest frequency, and of the working rate.
LOW_CORNER = 0.5
HIGH_CORNER = 0.45


class Spectrum:
    fourier: Fourier
    taper: Annotated[Samples, MAX_SPAN]
    power: Annotated[Samples, MAX_BINS]
    span: int
    shortest: int  # periods in range, in working samples
    longest: int


def set_up_spectrum(
    spectrum: Spectrum, tape: Tape, string: String, window_size: int | None, sample_rate: int
) -> None:
    """All but the taper. `window_size` counts input samples."""
    scale, rate = string.scale, string.scale.hop * HOPS_PER_SECOND
    if window_size is None:
        span = max(round(AUTO_PERIODS * scale.longest), LEAST_AUTO_MS * scale.hop)
    else:
        span = round(window_size * rate / sample_rate)
    spectrum.span = tape.span = min(max(int(span), LEAST_SPAN), MAX_SPAN)
    tape.step_ms = max(tape.span // (STEPS_PER_FRAME * scale.hop), LEAST_STEP_MS)
    spectrum.shortest, spectrum.longest = scale.shortest, scale.longest
    # Twice the frame keeps the parabola true, and an autocorrelation from wrapping round.
    set_up_fourier(spectrum.fourier, 2 * int(tape.span))
    tune_high_pass(string.ear.rumble, LOW_CORNER * rate / scale.longest, rate)
    tune_low_pass(string.ear.soften, HIGH_CORNER * rate, rate)


@kernel
def measure_power(spectrum: Spectrum) -> None:
    """Pad the frame at the start of `fourier.wave` with zeros, and fill `power` from it."""
    fourier = spectrum.fourier
    for i in range(spectrum.span, fourier.length):
        fourier.wave[i] = 0
    transform(fourier)
    for k in range(fourier.length // 2 + 1):
        real, imaginary = fourier.reals[k], fourier.imaginaries[k]
        spectrum.power[k] = real * real + imaginary * imaginary


@kernel
def strongest_period(spectrum: Spectrum) -> float:
    """The period of the highest peak of `power` in range, or 0 if none stands out."""
    size = spectrum.fourier.length
    power = spectrum.power[: size // 2 + 1]
    best, height = 0, 0.0
    first, last = size // spectrum.longest, size // spectrum.shortest + 1
    for k in range(max(first, 1), min(last + 1, len(power) - 1)):
        if power[k] > height and power[k - 1] < power[k] >= power[k + 1]:
            best, height = k, power[k]
    reach = int(PEAK_REACH_BINS * size / spectrum.span)
    near = power[max(best - reach, 0) : best + reach + 1]
    if not best or _total(near) < LEAST_PEAK_SHARE * _total(power):
        return 0.0
    fall_before = math.log(height / (power[best - 1] + TINY))
    fall_after = math.log(height / (power[best + 1] + TINY))
    period = size / (best + 0.5 * (fall_before - fall_after) / (fall_before + fall_after))
    return period if spectrum.shortest <= period <= spectrum.longest else 0.0


@kernel
def _total(values: Samples) -> float:
    total = 0.0
    for value in values:
        total += value
    return total
