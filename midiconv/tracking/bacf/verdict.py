"""Stage 5, judge, second half: is the note sure yet.

Every reason for doubt multiplies the evidence that a note needs. So a clear pluck is played at
once, and a doubtful one late rather than wrongly.
"""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.bacf.attack import FIRST_PERIODS, began_ms
from midiconv.tracking.bacf.background import is_as_faint_as_hum, may_be_hum
from midiconv.tracking.bacf.gestures import (
    LEGATO,
    NOTHING,
    PLUCK,
    REPEAT,
    SAME_NOTE,
    recognise,
)
from midiconv.tracking.bacf.levels import CLEAR_RISE, QUIET_SHARE
from midiconv.tracking.bacf.listener import level
from midiconv.tracking.bacf.mismatch import USELESS_MISMATCH
from midiconv.tracking.bacf.notes import MUTE_MS, can_slur, start_note
from midiconv.tracking.bacf.onsets import RISE_MS
from midiconv.tracking.bacf.scale import hops_in, interval, pitch_of
from midiconv.tracking.bacf.state import String

ENOUGH_EVIDENCE = 2.0
# With this much evidence that the old note rings on, the search is over.
SETTLED_EVIDENCE = 30.0
# A finger that lands or lifts passes through other pitches for some milliseconds. As it lifts,
# the pitch drops a fret just before the string is damped. It also upsets the wave as a stroke
# does, so a repeat that shows no edge of a pick is doubted like a legato note.
LEGATO_DOUBT = 3.2
NEXT_FRET_SEMITONES = 1.5
FRET_DOWN_DOUBT = 5.0
# A free string keeps this share of its level over three periods. Clicks and ghost notes do not.
# A pluck's own click fades too, so fading counts for more against a legato note.
KEPT_LEVEL = 0.68
FADING_PERIODS = 3
LEGATO_FADING_POWER = 12.0
# The pick's squeak and the touch of a hand are quiet beside the playing level. The doubt grows
# as the energy falls, up to this.
MAX_QUIET_DOUBT = 15.0
# Other strings and the body pull an early pitch aside. Per unit of the rig's usual mismatch.
ROUGH_RIG_DOUBT = 27.0
# They also make sounds of their own, which come closer to the playing level.
ROUGH_RIG_QUIET = 20.0
# A hollow body, known by a roughness well above this, rings below 250 Hz after every pluck.
BODY_ROUGHNESS = 0.006
BODY_PERIOD_MS = 4.0
# A pluck stretches the string, so its first cycles may run sharp: by the square of its level, as
# a multiple of the playing level, and by more if it rattles on the frets.
HARD_SHARPNESS_SEMITONES = 0.24
ROUGH_SHARPNESS_SEMITONES = 0.5
MAX_SHARPNESS_SEMITONES = 0.5
# Half way between two frets.
BETWEEN_FRETS_DOUBT = 9.0


@kernel
def judge(string: String) -> None:
    """Start a note if the attack has shown one."""
    attack, ear, scale, note = string.attack, string.ear, string.scale, string.note
    enough = ENOUGH_EVIDENCE * string.patience
    # Part of one cycle of a smooth, low note can match another part, but only for a moment.
    has_candidate = attack.open and attack.mismatch < 1 and attack.steady_ms > string.patience
    is_ripe = attack.evidence >= string.heaviness * enough and attack.age_ms >= string.least_age_ms
    if not (has_candidate and is_ripe):
        return
    # The first sample of the next pluck must not lend its level to this candidate.
    now = min(level(ear, scale, attack.period, 0), level(ear, scale, attack.period, RISE_MS))
    is_faint = is_as_faint_as_hum(string.background, attack.peak)
    is_hum = is_faint and may_be_hum(ear, scale, attack.period, attack.age_ms)
    if now < string.threshold or is_hum:
        return
    gesture = recognise(string, now)
    if gesture == SAME_NOTE:
        attack.open = attack.evidence < SETTLED_EVIDENCE
    plucked = gesture in (PLUCK, REPEAT)
    if gesture in (NOTHING, SAME_NOTE) or _may_be_squeak(string, gesture, now):
        return

    semitone, off_fret = _nearest_fret(string, plucked)
    doubt = _pitch_doubt(string, off_fret, plucked) * _rig_doubt(string)
    if gesture == PLUCK or (gesture == REPEAT and string.change.edge_jump > CLEAR_RISE):
        doubt *= _pluck_doubt(string, now)
    else:
        doubt *= _legato_doubt(string, gesture, now)
    doubt += string.heaviness - 1  # a heavy string settles while the doubts are waited out
    is_news = plucked or not note.sounding or semitone != note.semitone
    if is_news and (plucked or can_slur(note, now)) and attack.evidence >= doubt * enough:
        ago_ms = began_ms(attack, ear, scale, string.change.old_level)
        start_note(string, attack.period, semitone, attack.peak, not plucked, ago_ms)
        attack.open = False


@kernel
def _may_be_squeak(string: String, gesture: int, now: float) -> bool:
    """A squeak or a click dies as fast as a muted note, or glides at the speed of the hand."""
    attack = string.attack
    quiet = now < QUIET_SHARE * string.background.playing_level
    peaks, span_ms = string.ear.bright_peaks, hops_in(string.scale, attack.period) + 1
    lately = highest(peaks, min(MUTE_MS, attack.age_ms), 0)
    dying = highest(peaks, span_ms, 0) < KEPT_LEVEL * lately
    glided = abs(interval(attack.first_period, attack.period)) > NEXT_FRET_SEMITONES
    return (glided and gesture != LEGATO) or (quiet and dying)


@kernel
def _nearest_fret(string: String, plucked: bool) -> tuple[int, float]:
    """The key, and from 0 to 1 how far the pitch lies from what that key could sound like."""
    attack, background = string.attack, string.background
    sharpness = 0.0
    if plucked:
        sharpness = HARD_SHARPNESS_SEMITONES * _hardness(string)
        sharpness += ROUGH_SHARPNESS_SEMITONES * attack.mismatch
    sharpness = min(sharpness, MAX_SHARPNESS_SEMITONES)
    fret = pitch_of(string.scale, attack.period) - background.tuning - sharpness / 2
    if round(fret + sharpness / 2) != round(fret):  # or it is the key above, a little flat
        return round(fret), 1.0
    beyond = max(2 * abs(fret - round(fret)) - sharpness, 0.0)
    return round(fret), beyond / (1 - sharpness)


@kernel
def _legato_doubt(string: String, gesture: int, now: float) -> float:
    step = interval(string.attack.views.old_period, string.attack.period)
    lifting = gesture == LEGATO and -NEXT_FRET_SEMITONES < step < 0
    fading = float(_fading(string, now) ** LEGATO_FADING_POWER)
    return LEGATO_DOUBT * (FRET_DOWN_DOUBT if lifting else 1.0) * fading


@kernel
def _pluck_doubt(string: String, now: float) -> float:
    quiet_share = QUIET_SHARE * (1 + ROUGH_RIG_QUIET * string.background.roughness)
    quietness = max(quiet_share * string.background.playing_level / now, 1.0)
    return _fading(string, now) * min(quietness**2, MAX_QUIET_DOUBT)


@kernel
def _fading(string: String, now: float) -> float:
    attack = string.attack
    lately_ms = min(FADING_PERIODS * max(hops_in(string.scale, attack.period), 4), attack.age_ms)
    return max(KEPT_LEVEL * highest(string.ear.peaks, lately_ms, 0) / now, 1.0)


@kernel
def _pitch_doubt(string: String, off_fret: float, plucked: bool) -> float:
    attack = string.attack
    doubt = 1 + BETWEEN_FRETS_DOUBT * off_fret**2
    is_early = attack.age_ms * string.scale.hop < FIRST_PERIODS * attack.period
    if plucked and is_early:
        doubt *= 1 + (_hardness(string) * attack.mismatch / USELESS_MISMATCH) ** 4
    return doubt


@kernel
def _hardness(string: String) -> float:
    return (string.attack.peak / string.background.playing_level) ** 2


@kernel
def _rig_doubt(string: String) -> float:
    roughness, attack = string.background.roughness, string.attack
    doubt = 1 + ROUGH_RIG_DOUBT * roughness
    if attack.period > BODY_PERIOD_MS * string.scale.hop:
        doubt += attack.mismatch * (roughness / BODY_ROUGHNESS) ** 2
    return doubt
