"""Stage 5, judge, first half: what did the player do, if anything, to make the candidate."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import nearest_notch
from midiconv.dsp.correlogram import recent_rms
from midiconv.dsp.history import HISTORY_LENGTH, lowest, recent
from midiconv.tracking.bacf.attack import PICK_NOISE_MS
from midiconv.tracking.bacf.follower import MIN_WINDOW_MS
from midiconv.tracking.bacf.levels import CLEAR_RISE, SLIGHT_RISE, SURE_RISE
from midiconv.tracking.bacf.mismatch import ROUGH_MISMATCH, USELESS_MISMATCH
from midiconv.tracking.bacf.onsets import DIP_MS
from midiconv.tracking.bacf.scale import hops_in, interval, whole_periods
from midiconv.tracking.bacf.state import String

NOTHING = 0  # or nothing yet
SAME_NOTE = 1  # rings on after a disturbance
PLUCK = 2
REPEAT = 3  # the ringing note, plucked again
LEGATO = 4  # a hammer-on or a pull-off
CORRECTION = 5  # of a note that was misheard

# A fret is a semitone, less whatever the old note was bent towards it.
STEP_SEMITONES = 0.7
# No finger bends a string by more semitones than this in a millisecond.
MAX_BEND_RATE = 0.045
# Tremolo picking reaches about 20 notes a second.
SHORTEST_REPEAT_MS = 45


@kernel
def recognise(string: String, now: float) -> int:
    """The gesture behind the attack's candidate, whose level is `now`."""
    attack = string.attack
    old_period = attack.views.old_period
    if old_period == 0:
        return PLUCK

    rose = now > CLEAR_RISE * (_dip(string) + string.bleed.level)
    moved = abs(interval(old_period, attack.period))
    if moved < STEP_SEMITONES:
        had_time = string.note.age_ms - attack.age_ms >= SHORTEST_REPEAT_MS
        return REPEAT if had_time and _was_struck(string, now, rose) else SAME_NOTE
    if attack.views.in_residue and string.follower.mismatch < ROUGH_MISMATCH:
        return NOTHING
    if not rose and _was_misheard(string):
        return CORRECTION
    if not _is_new_sound(string):
        return NOTHING
    if rose and _is_not_beating(string):
        return PLUCK
    bent = moved < MAX_BEND_RATE * (attack.age_ms - attack.steady_ms)
    return NOTHING if bent else LEGATO


@kernel
def _was_struck(string: String, now: float, rose: bool) -> bool:
    """Whether the ringing note has been plucked again."""
    change = string.change
    if rose and change.edge_jump > SURE_RISE:  # though it may happen to leave the same wave
        return True
    # Nearer to the bleed, a neighbour's pluck is enough to upset the period.
    loud = rose or now > SURE_RISE * string.bleed.level
    upset = change.worst_mismatch > ROUGH_MISMATCH
    return upset and loud and _is_not_beating(string) and _renewal(string) > ROUGH_MISMATCH


@kernel
def _is_not_beating(string: String) -> bool:
    """Strings that beat also dip and rise. Only a pick sharpens the edge as well."""
    return string.change.was_clean or string.change.edge_jump > CLEAR_RISE


@kernel
def _renewal(string: String) -> float:
    """The mismatch between the wave and what it was, a whole number of periods before the onset.

    A stroke leaves a wave of another shape or phase. After a click or a beat the old one goes on.
    """
    attack, scale = string.attack, string.scale
    period = (attack.period + attack.views.old_period) / 2
    window = whole_periods(scale, period, MIN_WINDOW_MS)
    lag = whole_periods(scale, period, attack.age_ms + DIP_MS)
    wave = recent(string.ear.bright, HISTORY_LENGTH, 0)
    return nearest_notch(wave, lag, window, 2)[1] if window + lag + 4 < len(wave) else 0.0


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
    """With the old note cancelled, it stands above what was there. A ringing string does not."""
    attack, scale = string.attack, string.scale
    window = min(whole_periods(scale, attack.period, MIN_WINDOW_MS), attack.age_ms * scale.hop)
    return recent_rms(attack.views.residue.gram, window) > SLIGHT_RISE * string.change.others


@kernel
def _was_misheard(string: String) -> bool:
    """A note that is still in its attack, and whose period no longer matches at all."""
    attack, note = string.attack, string.note
    lost_young = note.age_ms < PICK_NOISE_MS and string.follower.mismatch > USELESS_MISMATCH
    is_note_before = note.old_period > 0 and (
        abs(interval(note.old_period, attack.period)) < STEP_SEMITONES
    )
    return lost_young and not is_note_before and not attack.views.in_residue
