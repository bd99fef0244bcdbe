"""A finger that touches a ringing string at a node leaves only the partials that share that node.

The old period still matches and nothing grows louder, so there is no onset. It is told from an
overtone that outlasts its fundamental by how suddenly the other partials go. The same goes for a
young note that was taken for its lower octave, as a string that slaps the frets can be.
"""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch, nearest_notch
from midiconv.dsp.history import recent
from midiconv.tracking.bacf.follower import MIN_WINDOW_MS
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS
from midiconv.tracking.bacf.notes import YOUNG_MS, can_slur, start_note
from midiconv.tracking.bacf.scale import pitch_of, whole_periods
from midiconv.tracking.bacf.state import String

# A touch is as quick as a stroke. In that time, the mismatch at a fraction of the period falls from
# the first to the second. Partials that fade or beat by themselves take several times as long.
UNTOUCHED_MISMATCH = 0.85
HARMONIC_MISMATCH = 0.03


@kernel
def hear_harmonic(string: String, now: float) -> None:
    """Call several times in SHORTEST_REPEAT_MS while a note sounds, with its level."""
    scale, view, period = string.scale, string.ear.smooth, string.follower.period
    if not can_slur(string.note, now):
        return
    young = string.note.age_ms < YOUNG_MS
    window = whole_periods(scale, period, MIN_WINDOW_MS)
    wave = recent(view, 2 * window, 0)
    before = recent(view, 2 * window, SHORTEST_REPEAT_MS * scale.hop)
    for parts in (4, 3, 2):  # the nodes over the 5th, 7th and 12th frets
        lag = int(period / parts + 0.5)
        if lag < scale.shortest or mismatch(wave, lag, window) > UNTOUCHED_MISMATCH:
            continue
        harmonic, its_mismatch = nearest_notch(wave, lag, window, 1)
        sudden = young or mismatch(before, lag, window) > UNTOUCHED_MISMATCH
        if sudden and its_mismatch < HARMONIC_MISMATCH:
            semitone = round(pitch_of(scale, harmonic) - string.background.tuning)
            start_note(string, harmonic, semitone, now, True, SHORTEST_REPEAT_MS // 2)
            string.attack.open = False
            return
