"""Peak, noise floor and clipping of one channel. Levels are in dB below full scale."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from midiconv.dsp.decibels import decibels

Audio = NDArray[np.floating[Any]]

SILENCE_DB = -140.0
FULL_SCALE = 0.999
# Longer than a cycle of mains hum, so that each window holds its peak.
FLOOR_WINDOW_S = 0.025
# Noise is steady and a bump against the strings is not, so the loudest windows do not count.
FLOOR_PERCENTILE = 75


def centred(audio: Audio) -> Audio:
    """The wave without its offset, and with zeros for samples that are not numbers."""
    finite = np.isfinite(audio)
    offset = audio[finite].mean(dtype=np.float64) if finite.any() else 0.0
    return np.where(finite, audio - offset, 0.0)


def peak_db(audio: Audio) -> float:
    return decibels(float(np.abs(centred(audio)).max(initial=0)), SILENCE_DB)


def noise_floor_db(silence: Audio, sample_rate: int) -> float:
    """The usual peak while nothing is played: what a gate has to stay above."""
    size = round(FLOOR_WINDOW_S * sample_rate)
    if len(silence) < size:
        return peak_db(silence)
    windows = centred(silence)[: len(silence) // size * size].reshape(-1, size)
    return decibels(float(np.percentile(np.abs(windows).max(axis=1), FLOOR_PERCENTILE)), SILENCE_DB)


def clipped_samples(audio: Audio) -> int:
    """How many samples reach full scale. Overload ahead of the converter is not seen."""
    return int(np.count_nonzero(np.isfinite(audio) & (np.abs(audio) >= FULL_SCALE)))
