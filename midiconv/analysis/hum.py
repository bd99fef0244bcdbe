"""Finding mains hum in a recording of silence."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.levels import Audio, centred
from midiconv.dsp.decibels import decibels

MAINS_HZ = (50, 60)
# A rectifier's buzz may have nothing at the mains frequency itself.
HARMONICS = 12
# Grids keep well within this share of their frequency.
MAINS_DRIFT = 0.005
# Shorter audio cannot tell a line from the noise beside it.
MIN_SECONDS = 1.0
NEIGHBOURHOOD_HZ = 20
# Noise alone exceeds five times its median in one bin of thirty million.
PROMINENCE = 5.0
# Below the noise of any converter; lines that faint are rounding errors.
FAINTEST_DB = -120.0


class Hum(NamedTuple):
    mains_hz: int
    level_db: float  # of one sine with the power of all its harmonics


def find_hum(silence: Audio, sample_rate: int) -> Hum | None:
    """The 50 or 60 Hz series that stands out of the noise, if there is one."""
    if len(silence) < MIN_SECONDS * sample_rate:
        return None
    window = np.hanning(len(silence))
    size = 2 * len(silence)  # padded, so that a line between two bins loses under 0.4 dB
    amplitudes = np.abs(np.fft.rfft(centred(silence) * window, size)) * 2 / window.sum()
    frequencies = np.fft.rfftfreq(size, 1 / sample_rate)

    def line(hertz: int) -> float:
        distance = np.abs(frequencies - hertz)
        peak = amplitudes[distance <= max(MAINS_DRIFT * hertz, frequencies[1])].max()
        around = np.median(amplitudes[distance <= NEIGHBOURHOOD_HZ])
        return float(peak) if peak > PROMINENCE * around else 0.0

    series = (
        Hum(mains, decibels(sum(line(n * mains) ** 2 for n in range(1, HARMONICS + 1)) ** 0.5))
        for mains in MAINS_HZ
    )
    loudest = max(series, key=lambda hum: hum.level_db)
    return loudest if loudest.level_db > FAINTEST_DB else None
