"""A recording of one note, with what aligning and looping need to know of it."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.samples.notes import Note, only_note
from midiconv.samples.sound import Sound, smoothed
from midiconv.samples.syncing import Sync, find_sync

# A warp follows the pitch over this time. What is quicker is left to each harmonic's own turning.
PITCH_SMOOTHING_S = 0.04
# Beyond the ends of the file, the pitch is taken to hold for this long.
BEYOND_S = 3600.0
SETTLED_S = 0.2
DYING_DB_PER_S = 4.0


class Layer(NamedTuple):
    sound: Sound
    note: Note
    sync: Sync

    @property
    def end_s(self) -> float:
        """Of its steady part."""
        return self.sync.release_s or float(self.note.times[-1])

    @property
    def dies_away(self) -> bool:
        """As a plucked or a struck note does."""
        times = self.sound.frame_times
        steady = (times > self.sync.onset_s + SETTLED_S) & (times < self.end_s - SETTLED_S)
        if steady.sum() < 2:
            return False
        return bool(
            np.polyfit(times[steady], self.sound.levels_db()[steady], 1)[0] < -DYING_DB_PER_S
        )

    def cycles(self) -> tuple[Series, Series]:
        """Times, and how often the wave has come round by each."""
        note = self.note
        hz = smoothed(note.hz, PITCH_SMOOTHING_S * FRAME_RATE_HZ, note.power)
        times, usual = np.r_[-BEYOND_S, note.times, BEYOND_S], np.median(hz)
        return times, np.r_[
            0, np.cumsum(np.diff(times) * np.r_[usual, (hz[1:] + hz[:-1]) / 2, usual])
        ]


def layer_of(sound: Sound, concert_pitch_hz: float = 440.0) -> Layer:
    note = only_note(sound, concert_pitch_hz)
    return Layer(sound, note, find_sync(sound, note))
