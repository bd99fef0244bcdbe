"""The note rule that the classic detectors share: a gate, onsets, stable pitch and bends.

It takes one pitch a millisecond. A pitch that holds still starts a note; one that creeps bends
it; one that jumps and holds still again is a legato note.
"""

import math

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import History, highest, lowest, push
from midiconv.tracking.bacf.listener import level
from midiconv.tracking.bacf.notes import MUTE_MS, MUTE_SHARE, UPDATE_EVERY_MS
from midiconv.tracking.bacf.periodicity import brightness
from midiconv.tracking.bacf.reports import report
from midiconv.tracking.bacf.scale import pitch_of
from midiconv.tracking.bacf.state import String
from midiconv.tracking.events import END, START, UPDATE
from midiconv.tracking.settings import Response

# A pitch is stable when it has stayed within this spread for this long. At `balanced` that allows
# 25 semitones a second, which is more than a bend or a vibrato and less than a change of fret.
STABLE_SEMITONES = 0.3
STABLE_MS = {"fast": 6, "balanced": 12, "careful": 24}
# Over half a fret from one stable pitch to the next is another note.
STEP_SEMITONES = 0.6
# A hand cannot span more, so a wider leap with no pluck is likely another partial, and must last.
WIDEST_REACH_SEMITONES = 6.5
LEAP_PATIENCE = 4
# A pluck lifts the overtones by 5 dB within this time. Beats between partials are slower.
ONSET_RISE = 1.8
RISE_MS = 5
# The level before is the peak over the longest period, and over this at least, to steady it.
LEAST_HOLD_MS = 12
# Nobody plucks faster than this, so rises that are closer together are one attack.
ONSET_GAP_MS = 40
# A pluck that has shown no pitch this long after it filled a frame was only a knock.
ATTACK_MS = 80
# A change of note hides the pitch for a frame. This much longer, and the note is gone.
LOST_MS = 40
# With no onset, a note needs 6 dB over the quietest moment since the last one ended.
SWELL = 2.0


class Rule:
    pitches: History  # one a millisecond; 0 for none
    period: float  # the detector's latest, or 0
    frame_ms: int
    stable_ms: int
    hold_ms: int
    level: float
    quietest: float  # since the last note ended
    rising: bool
    onset_age_ms: int
    unstable_ms: int


def set_up_rule(rule: Rule, string: String, span: int, step_ms: int, response: Response) -> None:
    scale = string.scale
    rule.frame_ms = math.ceil(span / scale.hop)
    rule.stable_ms = max(STABLE_MS[response], step_ms + 1)  # two frames at least
    rule.hold_ms = max(math.ceil(scale.longest / scale.hop), LEAST_HOLD_MS)
    rule.onset_age_ms = ONSET_GAP_MS


@kernel
def hear_level(rule: Rule, string: String) -> bool:
    """Follow the level and its onsets. Gives whether there is a sound to find the pitch of."""
    ear, attack = string.ear, string.attack
    rule.level = highest(ear.peaks, rule.hold_ms, 0)
    rule.quietest = min(rule.quietest, rule.level)
    string.threshold = max(string.gate_open, string.bleed.level)
    audible = rule.level > string.threshold

    before = highest(ear.bright_peaks, rule.hold_ms, RISE_MS)
    rising = audible and highest(ear.bright_peaks, RISE_MS, 0) > ONSET_RISE * before
    rule.onset_age_ms += 1
    if rising and not rule.rising and rule.onset_age_ms > ONSET_GAP_MS:
        attack.open, rule.onset_age_ms = True, 0
    elif rule.onset_age_ms > rule.frame_ms + ATTACK_MS:
        attack.open = False
    rule.rising = rising
    return audible or string.note.sounding


@kernel
def decide(rule: Rule, string: String) -> None:
    """Start, bend or end the note, given `rule.period`."""
    note = string.note
    pitch = pitch_of(string.scale, rule.period) if rule.period else 0.0
    push(rule.pitches, pitch)
    stable = _has_held(rule, rule.stable_ms)
    rule.unstable_ms = 0 if stable else rule.unstable_ms + 1
    can_start = stable and rule.level > string.threshold
    same_note = note.sounding and abs(pitch - note.pitch) <= STEP_SEMITONES
    lag_ms = rule.frame_ms // 2 + rule.stable_ms

    if string.attack.open:
        # The pluck has to fill half of the frame. Until it fills all, the old pitch may linger.
        if can_start and rule.onset_age_ms >= max(lag_ms, rule.frame_ms if same_note else 0):
            _start(rule, string, pitch, rule.onset_age_ms, False)
            return
    elif can_start and not same_note:
        in_reach = abs(pitch - note.pitch) < WIDEST_REACH_SEMITONES
        stepped = note.sounding and (in_reach or _has_held(rule, LEAP_PATIENCE * rule.stable_ms))
        swelled = not note.sounding and rule.level > SWELL * rule.quietest
        if stepped or swelled:
            _start(rule, string, pitch, lag_ms, stepped)
            return
    if note.sounding:
        _follow(rule, string, pitch, stable and same_note and not string.attack.open)


@kernel
def _has_held(rule: Rule, duration_ms: int) -> bool:
    bottom = lowest(rule.pitches, duration_ms, 0)
    return bottom > 0 and highest(rule.pitches, duration_ms, 0) - bottom < STABLE_SEMITONES


@kernel
def _start(rule: Rule, string: String, pitch: float, ago_ms: int, legato: bool) -> None:
    note = string.note
    note.legato = legato
    if note.sounding:
        report(string.outbox, END, note, float(ago_ms))
    note.sounding, note.age_ms, string.attack.open = True, 0, False
    note.semitone, note.pitch = int(pitch + 0.5), pitch
    note.level = rule.level if legato else highest(string.ear.peaks, ago_ms + 1, 0)
    note.brightness = brightness(string.ear, rule.period)
    report(string.outbox, START, note, float(ago_ms))


@kernel
def _follow(rule: Rule, string: String, pitch: float, bends: bool) -> None:
    note = string.note
    note.age_ms += 1
    note.level = rule.level
    earlier = level(string.ear, string.scale, string.scale.longest, MUTE_MS)
    muted = rule.level < MUTE_SHARE * earlier
    lost = rule.unstable_ms > rule.frame_ms + rule.stable_ms + LOST_MS
    if muted or lost or rule.level < string.gate_close:
        note.sounding = note.legato = False
        rule.quietest = 0.0 if lost else rule.level  # a pitch that was lost may come back
        report(string.outbox, END, note, float(rule.hold_ms))
    elif note.age_ms % UPDATE_EVERY_MS == 0:
        if bends:
            note.pitch, note.brightness = pitch, brightness(string.ear, rule.period)
        # Dates never run backwards, so stay before the start of a note that may be coming.
        doubt_ms = rule.onset_age_ms if string.attack.open else 0
        report(string.outbox, UPDATE, note, max(rule.frame_ms / 2 + rule.unstable_ms, doubt_ms))
