"""The fret on which a slide stops.

A finger that slides crosses frets faster than each can be judged, and the follower goes with it
as with a bend. So after any jump, a pitch that comes to rest on another fret is that note. This
also mends a hard pluck whose first cycles were a whole fret out.
"""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest, lowest, past
from midiconv.tracking.bacf.follower import SLOPE_MS
from midiconv.tracking.bacf.gestures import MAX_BEND_RATE, SHORTEST_REPEAT_MS, STEP_SEMITONES
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH
from midiconv.tracking.bacf.notes import can_slur, start_note
from midiconv.tracking.bacf.scale import hops_in
from midiconv.tracking.bacf.state import String
from midiconv.tracking.bacf.verdict import KEPT_LEVEL

# Over a period and SLOPE_MS, a pitch at rest moves less than this, and so than any bend.
REST_SEMITONES = 0.15


@kernel
def land_slide(string: String, now: float) -> None:
    """Call once a hop while a note sounds, with its level."""
    note, follower = string.note, string.follower
    span_ms = SLOPE_MS + hops_in(string.scale, follower.period)
    pitch = past(follower.pitches, 0)
    moved = abs(pitch - past(follower.pitches, span_ms))
    note.jumped_ms = 0 if moved > MAX_BEND_RATE * span_ms else note.jumped_ms + 1
    fret = pitch - string.background.tuning
    # No bend starts and stops again faster than a hand can repeat a stroke.
    if note.jumped_ms > SHORTEST_REPEAT_MS or abs(fret - note.semitone) < STEP_SEMITONES:
        return
    spread = highest(follower.pitches, span_ms + 1, 0) - lowest(follower.pitches, span_ms + 1, 0)
    at_rest = spread < REST_SEMITONES and follower.mismatch < GOOD_MISMATCH
    if at_rest and can_slur(note, now) and now > KEPT_LEVEL * past(string.levels, span_ms):
        start_note(string, follower.period, round(fret), now, True, span_ms)
        string.attack.open = False
