"""From input samples to a working rate, a millisecond at a time."""

from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlogram import MAX_HOP
from midiconv.dsp.filters import BUTTERWORTH_4_QS, Biquad, filter_step, tune_low_pass
from midiconv.dsp.records import Samples

# Keeps the filters out of denormal numbers, which are slow, in digital silence.
BIAS = 1e-12
# Anything louder is not audio, and would overflow the sums.
MAX_SAMPLE = 100.0
FULL_SCALE = 0.999


class Resampler:
    anti_alias_1: Biquad
    anti_alias_2: Biquad
    step: float  # input samples per working sample
    due: float  # input samples until the next working sample
    previous: float
    latest: float
    hop: Annotated[Samples, MAX_HOP]  # at the working rate
    filled: int  # of it so far
    clipped: int  # input samples


def set_up_resampler(
    resampler: Resampler, sample_rate: int, working_rate: float, bandwidth_hz: float
) -> None:
    bandwidth_hz = min(bandwidth_hz, 0.45 * sample_rate)
    tune_low_pass(resampler.anti_alias_1, bandwidth_hz, sample_rate, BUTTERWORTH_4_QS[0])
    tune_low_pass(resampler.anti_alias_2, bandwidth_hz, sample_rate, BUTTERWORTH_4_QS[1])
    resampler.step = resampler.due = sample_rate / working_rate


@kernel
def resample(resampler: Resampler, samples: Samples, count: int) -> tuple[int, bool]:
    """Take samples until `hop` holds `count`. Gives the number taken, and whether it does."""
    first, second = resampler.anti_alias_1, resampler.anti_alias_2
    memory_1, memory_2 = (first.z1, first.z2), (second.z1, second.z2)
    previous, latest, due = resampler.previous, resampler.latest, resampler.due
    taken, filled = 0, resampler.filled
    while filled < count:
        if due <= 0:
            resampler.hop[np.uint64(filled)] = latest + due * (latest - previous)
            due, filled = due + resampler.step, filled + 1
        elif taken < len(samples):
            sample = float(samples[np.uint64(taken)])
            if not abs(sample) < FULL_SCALE:
                is_audio = abs(sample) < MAX_SAMPLE
                resampler.clipped += is_audio
                sample = sample if is_audio else latest  # carry the wave on, to make no click
            previous = latest
            halfway, memory_1 = filter_step(first, memory_1, sample + BIAS)
            latest, memory_2 = filter_step(second, memory_2, halfway)
            due, taken = due - 1, taken + 1
        else:
            break
    (first.z1, first.z2), (second.z1, second.z2) = memory_1, memory_2
    resampler.previous, resampler.latest, resampler.due = previous, latest, due
    resampler.filled = 0 if filled == count else filled
    return taken, filled == count
