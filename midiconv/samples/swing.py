"""Measuring phasing: how the sum of one harmonic of two layers swings, with both at one level."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import Series
from midiconv.samples.layer import Layer
from midiconv.samples.notes import working_wave
from midiconv.samples.partials import partials
from midiconv.samples.sound import Sound, is_sounding

HARMONICS = 3
WINDOW_S = 0.1
# Attack and release are left out.
AFTER_ONSET_S = 0.3
BEFORE_END_S = 0.2
DEEPEST_DB = -40.0


class Swing(NamedTuple):
    times: Series
    levels_db: Series  # by time and harmonic; 0 is in phase

    @property
    def spreads_db(self) -> Series:
        """From the 5th percentile to the 95th, for each harmonic."""
        return np.asarray(np.ptp(np.percentile(self.levels_db, [5, 95], axis=0), axis=0))


def swing(sound: Sound, master: Layer) -> Swing:
    """On the first channel, or the mix if the two differ in their channels."""
    note, both = master.note, [sound, master.sound]
    if sound.audio.shape[1] != master.sound.audio.shape[1]:
        both = [each.holding(each.audio.mean(axis=1, keepdims=True)) for each in both]
    own, theirs = (
        np.angle(partials(working_wave(each, 0), note.first, note.hz, HARMONICS, WINDOW_S))
        for each in both
    )
    levels_db = np.maximum(20 * np.log10(np.abs(np.cos((own - theirs) / 2)) + 1e-9), DEEPEST_DB)
    last_s = min(each.frame_times[is_sounding(each.levels_db())][-1] for each in both)
    end_s = min(master.end_s, last_s) - BEFORE_END_S
    steady = (note.times > master.sync.onset_s + AFTER_ONSET_S) & (note.times < end_s)
    steady |= not steady.any()
    return Swing(note.times[steady], levels_db[steady])
