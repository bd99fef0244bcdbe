"""Stage 5, judge, first half: what did the player do, if anything, to make the candidate."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlogram import recent_rms
from midiconv.dsp.history import lowest
from midiconv.tracking.bacf.scale import hops_in, interval, is_multiple, whole_periods
from midiconv.tracking.bacf.state import String

NOTHING = 0  # or nothing yet
SAME_NOTE = 1  # rings on after a disturbance
PLUCK = 2
REPEAT = 3  # the ringing note, plucked again
LEGATO = 4  # a hammer-on or a pull-off
CORRECTION = 5  # of a note that was misheard

# The level's rise from the dip before the onset: over another note, and out of silence.
PLUCK_RISE = 1.5
NEW_RISE = 1.2
# Strings that beat against each other also dip and rise. Only a pick sharpens the edge as well.
PICK_JUMP = 1.6
# Sound at this share of the playing level is a note, even if its rise was missed.
LOUD_SHARE = 0.4
# No gesture leaves less than this share of the level: that is a mute.
LEAST_LEVEL = 0.12
# A fret is a semitone, less whatever the old note was bent towards it.
STEP_SEMITONES = 0.7
# No finger bends a string by more semitones than this in a millisecond.
MAX_BEND_RATE = 0.04
# Tremolo picking reaches about 20 notes a second.
MIN_REPEAT_MS = 45
# A pluck stops the old wave and starts another, no louder perhaps, but not much softer.
STOPPED_MISMATCH = 0.4
REPEAT_LEVEL = 0.7
# Nearer to the bleed than this, a neighbour's pluck is enough to upset the period.
CLEAR_OF_BLEED = 3.0
# With the old note cancelled, a new one stands this far above what was there before. A string
# that was ringing already does not.
ABOVE_OTHERS = 1.3
RESIDUE_WINDOW_MS = 4.0
# A pull-off to the octave below ends the old period. A sympathetic string leaves it matching.
ENDED_MISMATCH = 0.2
# A note this young whose period no longer matches at all was misheard.
MISHEARD_MS = 60
MISHEARD_MISMATCH = 0.45


@kernel
def recognise(string: String, now: float) -> int:
    """The gesture behind the attack's candidate, whose level is `now`."""
    attack, change = string.attack, string.change
    old_period = attack.views.old_period
    if old_period == 0:
        loud = now > LOUD_SHARE * string.background.playing_level
        return PLUCK if now > NEW_RISE * change.dip else CORRECTION if loud else NOTHING
    if now < LEAST_LEVEL * change.old_level:
        return NOTHING

    rose = now > PLUCK_RISE * (_dip(string) + string.bleed.level)
    not_beating = change.was_clean or change.edge_jump > PICK_JUMP
    moved = abs(interval(old_period, attack.period))
    if moved < STEP_SEMITONES:
        stopped = change.worst_mismatch > STOPPED_MISMATCH and now > REPEAT_LEVEL * change.old_level
        stopped = stopped and now > CLEAR_OF_BLEED * string.bleed.level
        had_time = string.note.age_ms - attack.age_ms >= MIN_REPEAT_MS
        return REPEAT if (rose or stopped) and not_beating and had_time else SAME_NOTE
    if not rose and _was_misheard(string):
        return CORRECTION
    if not _is_new_sound(string):
        return NOTHING
    if rose and not_beating:
        return PLUCK
    bent = moved < MAX_BEND_RATE * (attack.age_ms - attack.steady_ms)
    old_rings_on = string.follower.mismatch < ENDED_MISMATCH
    return NOTHING if bent or (old_rings_on and is_multiple(attack.period, old_period)) else LEGATO


@kernel
def _dip(string: String) -> float:
    """The onset may have been the pick landing, so the dip may come after it."""
    attack = string.attack
    sounded_ms = max(hops_in(string.scale, attack.period), 4) + 3
    if attack.age_ms <= sounded_ms:
        return string.change.dip
    return min(string.change.dip, lowest(string.levels, attack.age_ms - sounded_ms, sounded_ms))


@kernel
def _is_new_sound(string: String) -> bool:
    attack, scale = string.attack, string.scale
    window = min(whole_periods(scale, attack.period, RESIDUE_WINDOW_MS), attack.age_ms * scale.hop)
    return recent_rms(attack.views.residue.gram, window) > ABOVE_OTHERS * string.change.others


@kernel
def _was_misheard(string: String) -> bool:
    attack, note = string.attack, string.note
    lost_young = note.age_ms < MISHEARD_MS and string.follower.mismatch > MISHEARD_MISMATCH
    is_note_before = note.old_period > 0 and (
        abs(interval(note.old_period, attack.period)) < STEP_SEMITONES
    )
    return lost_young and not is_note_before and not attack.views.in_residue
