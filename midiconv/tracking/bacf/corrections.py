"""Notes that no onset announced: what the BACF hears when it disagrees with what is sounding."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import past
from midiconv.tracking.bacf.background import may_be_hum
from midiconv.tracking.bacf.gestures import STEP_SEMITONES
from midiconv.tracking.bacf.levels import DOUBLED, LEAST_RISE, QUIET_SHARE
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH, HELD_MISMATCH
from midiconv.tracking.bacf.notes import YOUNG_MS, start_note
from midiconv.tracking.bacf.periodicity import SURVEY_EVERY_MS, mismatch_near, survey
from midiconv.tracking.bacf.scale import interval, is_multiple, pitch_of
from midiconv.tracking.bacf.state import String

# The BACF must hold to its period for this long.
RIVAL_MS = 2 * SURVEY_EVERY_MS


@kernel
def reconsider(string: String, now: float) -> None:
    """Call every SURVEY_EVERY_MS, with the level."""
    view, note = string.periodicity, string.note
    settled = note.age_ms >= YOUNG_MS and string.follower.mismatch < GOOD_MISMATCH
    if now < string.threshold or (note.sounding and settled):
        view.period = 0.0
        return
    survey(view, string.ear, string.scale)
    if view.steady_ms < RIVAL_MS or string.outbox.count:
        return
    if _is_wrong_note(string, now) if note.sounding else _is_missed_note(string, now):
        semitone = round(pitch_of(string.scale, view.period) - string.background.tuning)
        start_note(string, view.period, semitone, now, True, min(view.steady_ms, YOUNG_MS))


@kernel
def _is_missed_note(string: String, now: float) -> bool:
    """A swell, which grows while it is young, or a loud string that the tracker lost hold of."""
    grew = now > DOUBLED * past(string.levels, YOUNG_MS)
    rising = now > LEAST_RISE * past(string.levels, RIVAL_MS)
    unheard = string.note.was_lost and now > QUIET_SHARE * string.background.playing_level
    if not (unheard or (grew and rising and string.note.age_ms > YOUNG_MS)):
        return False
    return not may_be_hum(string.ear, string.scale, string.periodicity.period, YOUNG_MS)


@kernel
def _is_wrong_note(string: String, now: float) -> bool:
    note, rival, own = string.note, string.periodicity.period, string.follower.period
    # What takes over from a note that has grown quiet is a string that was left ringing.
    if abs(interval(rival, own)) < STEP_SEMITONES or now < QUIET_SHARE * note.peak:
        return False
    # A young note may be an overtone of the true one. But the blend of a note with one that rang
    # before also repeats at a multiple of its period.
    if is_multiple(rival, own) and (note.age_ms >= YOUNG_MS or note.old_period):
        return False
    return mismatch_near(string.ear, string.scale, own)[1] > HELD_MISMATCH
