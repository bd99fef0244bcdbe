"""Resampling at a varying rate: a Catmull-Rom spline through the oversampled wave."""

import numpy as np
import soxr

from midiconv.analysis.series import Series
from midiconv.samples.sound import Audio

OVERSAMPLING = 4
CHUNK = 1 << 17
# Samples to each side of a chunk, in which the oversampling filter settles.
MARGIN = 256


def read_at(audio: Audio, places: Series) -> Audio:
    """The audio at rising, fractional places. It is silent beyond its ends."""
    chunks = [_read(audio, places[at:][:CHUNK]) for at in range(0, len(places), CHUNK)]
    return np.concatenate(chunks or [audio[:0]])


def cut(audio: Audio, first: int, end: int) -> Audio:
    """A slice that may reach beyond the ends."""
    piece = np.zeros((end - first, audio.shape[1]), np.float32)
    inside = audio[max(first, 0) : max(end, 0)]
    piece[max(-first, 0) :][: len(inside)] = inside
    return piece


def _read(audio: Audio, places: Series) -> Audio:
    first = int(places[0]) - MARGIN
    piece = cut(audio, first, int(places[-1]) + MARGIN)
    fine = soxr.resample(piece, 1, OVERSAMPLING)
    inside = (places - first) * OVERSAMPLING
    whole = inside.astype(np.intp)
    t = (inside - whole).astype(np.float32)[:, None]
    a, b, c, d = (fine.take(whole + step, axis=0) for step in (-1, 0, 1, 2))
    read: Audio = b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    on_a_sample = np.abs(places - np.round(places)) < 1e-6
    read[on_a_sample] = piece[np.round(places[on_a_sample]).astype(np.intp) - first]
    return read
