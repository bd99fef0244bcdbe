"""The levels of a note's first harmonics."""

import numpy as np

from midiconv.analysis.levels import SILENCE_DB, Audio
from midiconv.dsp.decibels import decibels

HARMONICS = 6
# Each harmonic's band, as a share of the pitch: wide enough for vibrato and a stiff string.
HALF_BAND = 0.4


def harmonic_levels(wave: Audio, sample_rate: int, pitch_hz: float) -> list[float | None]:
    """In dB below a full-scale sine, from the fundamental up. None above half the sample rate."""
    window = np.hanning(len(wave) + 2)[1:-1]
    size = 1 << len(wave).bit_length()
    spectrum = np.fft.rfft((wave - wave.mean()) * window, size)
    power = np.abs(spectrum) ** 2 * 4 / (size * np.sum(window**2))
    partials = np.fft.rfftfreq(size, 1 / sample_rate) / pitch_hz
    return [
        decibels(float(power[np.abs(partials - number) < HALF_BAND].sum()) ** 0.5, SILENCE_DB)
        if number < partials[-1]
        else None
        for number in range(1, HARMONICS + 1)
    ]


def relative(levels: list[float | None]) -> list[float | None]:
    """Each against all of them together, so that the gain does not matter."""
    power = sum(10 ** (level / 10) for level in levels if level is not None)
    total = decibels(power**0.5, SILENCE_DB)
    return [None if level is None else level - total for level in levels]
