"""Stage 5, judge, second half: is the note sure yet.

Every reason for doubt multiplies the evidence that a note needs. So a clear pluck is played at
once, and a doubtful one late rather than wrongly.
"""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.bacf.attack import began_ms
from midiconv.tracking.bacf.background import is_as_faint_as_hum, may_be_hum
from midiconv.tracking.bacf.gestures import LEGATO, NOTHING, PLUCK, REPEAT, SAME_NOTE, recognise
from midiconv.tracking.bacf.listener import level
from midiconv.tracking.bacf.notes import start_note
from midiconv.tracking.bacf.onsets import RISE_MS
from midiconv.tracking.bacf.scale import hops_in, interval, pitch_of
from midiconv.tracking.bacf.state import String

ENOUGH_EVIDENCE = 1.9
# A pitch that lasts is believed in the end, even between frets and on a rough rig.
MAX_PITCH_DOUBT = 25.0
# With this much evidence that the old note rings on, the search is over.
SETTLED_EVIDENCE = 30.0
# The old note is the first to show when another string is plucked over it.
REPEAT_DOUBT = 1.2
# A finger that lands or lifts passes through other pitches for some milliseconds, most often
# through the next fret. As it lifts, the pitch drops a fret just before the string is damped.
LEGATO_DOUBT = 3.2
NEXT_FRET_SEMITONES = 1.5
FRET_UP_DOUBT = 2.0
FRET_DOWN_DOUBT = 5.0
DAMPED_LEVEL = 0.5
DAMPED_DOUBT = 3.0
# A free string keeps this share of its level over three periods. Clicks and ghost notes do not.
# A pluck's own click fades too, so fading counts for less against a pluck.
KEPT_LEVEL = 0.8
FADING_PERIODS = 3
PLUCK_FADING_POWER = 1.0
LEGATO_FADING_POWER = 12.0
# The pick's squeak and the touch of a hand lie below this share of the playing level.
QUIET_SHARE = 0.25
QUIET_POWER = 1.5
MAX_QUIET_DOUBT = 15.0
# A squeak is the short length of string between pick and bridge, and it dies fast.
SQUEAK_PERIOD_MS = 2.5
SQUEAK_KEPT_LEVEL = 0.7
SQUEAK_MS = 30
# Other strings and the body pull an early pitch aside. Per unit of the rig's usual mismatch.
ROUGH_RIG_DOUBT = 20.0
# They also make sounds of their own, which come closer to the playing level.
ROUGH_RIG_QUIET = 20.0
# A hollow body, known by a roughness well above this, rings below 250 Hz after every pluck.
BODY_ROUGHNESS = 0.006
BODY_PERIOD_MS = 4.0
# A pluck stretches the string, so its first cycles may run sharp: by the square of its level, as
# a multiple of the playing level, and by more if it rattles on the frets.
SHARPNESS_SEMITONES = 0.08
HARD_SHARPNESS_SEMITONES = 0.12
MAX_HARDNESS = 2.0
ROUGH_SHARPNESS_SEMITONES = 0.4
MAX_SHARPNESS_SEMITONES = 0.5
# Half way between two frets, and how much more for a rough wave, whose pitch is less exact.
BETWEEN_FRETS_DOUBT = 6.0
BETWEEN_FRETS_POWER = 2.0
ROUGH_PITCH_DOUBT = 3.0


@kernel
def judge(string: String) -> None:
    """Start a note if the attack has shown one."""
    attack, ear, scale, note = string.attack, string.ear, string.scale, string.note
    enough = ENOUGH_EVIDENCE * string.patience
    has_candidate = attack.open and attack.mismatch < 1 and attack.evidence >= enough
    if not has_candidate or attack.age_ms < string.least_age_ms:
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
    if gesture in (NOTHING, SAME_NOTE) or (plucked and _may_be_squeak(string, now)):
        return

    semitone, off_fret = _nearest_fret(string, plucked)
    doubt = min(_pitch_doubt(string, off_fret) * _rig_doubt(string), MAX_PITCH_DOUBT)
    doubt *= _gesture_doubt(string, gesture, now) * _level_doubt(string, plucked, now)
    is_news = plucked or not note.sounding or semitone != note.semitone
    if is_news and attack.evidence >= doubt * enough:
        ago_ms = began_ms(attack, ear, scale, string.change.old_level)
        start_note(string, attack.period, semitone, attack.peak, not plucked, ago_ms)
        attack.open = False


@kernel
def _may_be_squeak(string: String, now: float) -> bool:
    attack = string.attack
    quiet = now < QUIET_SHARE * string.background.playing_level
    high = attack.period < SQUEAK_PERIOD_MS * string.scale.hop
    return quiet and high and now < SQUEAK_KEPT_LEVEL * attack.peak and attack.age_ms < SQUEAK_MS


@kernel
def _nearest_fret(string: String, plucked: bool) -> tuple[int, float]:
    """The key, and from 0 to 1 how far the pitch lies from what that key could sound like."""
    attack, background = string.attack, string.background
    sharpness = 0.0
    if plucked:
        hardness = min(attack.peak / background.playing_level, MAX_HARDNESS) ** 2
        sharpness = SHARPNESS_SEMITONES + HARD_SHARPNESS_SEMITONES * hardness
        sharpness += ROUGH_SHARPNESS_SEMITONES * attack.mismatch
    sharpness = min(sharpness, MAX_SHARPNESS_SEMITONES)
    fret = pitch_of(string.scale, attack.period) - background.tuning - sharpness / 2
    beyond = max(2 * abs(fret - round(fret)) - sharpness, 0.0)
    return round(fret), beyond / (1 - sharpness)


@kernel
def _gesture_doubt(string: String, gesture: int, now: float) -> float:
    if gesture == PLUCK:
        return 1.0
    if gesture == REPEAT:
        return REPEAT_DOUBT
    doubt = LEGATO_DOUBT
    if gesture == LEGATO:
        step = interval(string.attack.views.old_period, string.attack.period)
        if abs(step) < NEXT_FRET_SEMITONES:
            doubt *= FRET_UP_DOUBT if step > 0 else FRET_DOWN_DOUBT
        if now < DAMPED_LEVEL * string.change.old_level:
            doubt *= DAMPED_DOUBT
    return doubt


@kernel
def _level_doubt(string: String, plucked: bool, now: float) -> float:
    attack = string.attack
    lately_ms = min(FADING_PERIODS * max(hops_in(string.scale, attack.period), 4), attack.age_ms)
    fading = max(KEPT_LEVEL * highest(string.ear.peaks, lately_ms, 0) / now, 1.0)
    if not plucked:
        return float(fading**LEGATO_FADING_POWER)
    quiet_share = QUIET_SHARE * (1 + ROUGH_RIG_QUIET * string.background.roughness)
    quietness = max(quiet_share * string.background.playing_level / now, 1.0)
    return float(fading**PLUCK_FADING_POWER * min(quietness**QUIET_POWER, MAX_QUIET_DOUBT))


@kernel
def _pitch_doubt(string: String, off_fret: float) -> float:
    between = float(off_fret**BETWEEN_FRETS_POWER)
    between *= 1 + ROUGH_PITCH_DOUBT * string.attack.mismatch
    return 1 + BETWEEN_FRETS_DOUBT * between


@kernel
def _rig_doubt(string: String) -> float:
    roughness, attack = string.background.roughness, string.attack
    doubt = 1 + ROUGH_RIG_DOUBT * roughness
    if attack.period > BODY_PERIOD_MS * string.scale.hop:
        doubt += attack.mismatch * (roughness / BODY_ROUGHNESS) ** 2
    return doubt
