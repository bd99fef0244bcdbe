"""Sync points: where a recording's note begins, and where it is let go."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import FRAME_RATE_HZ, Series, runs
from midiconv.samples.notes import Note
from midiconv.samples.sound import SOUNDING_DB, Sound, is_sounding

LEVEL_WINDOW_S = 0.02
# Levels further below the loudest count as silence, so that noise makes no steps.
RANGE_DB = 50.0
# An onset is where its rise comes within this of its top; a release, where it has fallen as far.
EDGE_DB = 10.0
# A note that is let go falls that far within this time. One that only dies away takes longer.
RELEASE_S = 0.3
# From its first third to its second, a held note falls by less than this.
HOLDS_DB = 3.0
# Windows move the same way unless they turn back by more than this.
WAVER_DB = 0.5


class Sync(NamedTuple):
    onset_s: float
    release_s: float | None


def find_sync(sound: Sound, note: Note) -> Sync:
    """Of the runs of windows that move one way, the one that rises most and the one that falls."""
    window_s = max(LEVEL_WINDOW_S, 2 / float(np.median(note.hz)))
    levels = sound.levels_db(window_s)
    floor = levels.max() - RANGE_DB
    levels = np.r_[floor, np.maximum(levels, floor), floor]  # as the file begins and ends
    middle = (note.frames.start + note.frames.stop) // 2
    first, end = _greatest_rise(levels[: middle + 2])
    onset = first + np.argmax(levels[first : end + 1] > levels[end] - EDGE_DB)
    onset_s = max(float(onset - 1) / FRAME_RATE_HZ, 0.0)
    first, end = (middle + frame for frame in _greatest_rise(-levels[middle:]))
    span = round(RELEASE_S * FRAME_RATE_HZ)
    for frame in range(first, end + 1):
        before = levels[max(frame - span, middle) : frame + 1].max()
        if before > max(levels[frame] + EDGE_DB, levels.max() - SOUNDING_DB):
            return Sync(onset_s, min((frame - 1) / FRAME_RATE_HZ, sound.seconds))
    return Sync(onset_s, _slow_release_s(levels[1:-1], int(onset)))


def _slow_release_s(levels: Series, onset: int) -> float | None:
    """Of a note that holds its level and then fades, as one does in a hall."""
    usual = np.median(levels[is_sounding(levels)])
    last = int(np.flatnonzero(levels > usual - EDGE_DB)[-1])
    parts = np.array_split(levels[onset : max(last, onset + 1)], 3)
    holds = len(parts[1]) and np.median(parts[0]) - np.median(parts[1]) < HOLDS_DB
    return last / FRAME_RATE_HZ if holds else None


def _greatest_rise(levels: Series) -> tuple[int, int]:
    rising = runs(np.diff(levels) > -WAVER_DB) or [(0, 0)]
    first, end = max(rising, key=lambda run: np.ptp(levels[run[0] : run[1] + 1]))
    return first, end
