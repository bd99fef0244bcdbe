"""The life of a note: one hop of every stage, and the rules that start and end notes."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import History, highest, past, push
from midiconv.tracking.attack import ENOUGH_EVIDENCE, Attack, begin_attack, examine_attack
from midiconv.tracking.background import (
    ABOVE_FLOOR,
    FLOOR_WINDOW_MS,
    Background,
    learn_floor,
    learn_tuning,
)
from midiconv.tracking.events import END, START, UPDATE
from midiconv.tracking.follower import Follower, follow, lock
from midiconv.tracking.listener import Listener, level
from midiconv.tracking.onsets import RISE_MS, Onsets, level_jumped, periodicity_broke
from midiconv.tracking.periodicity import (
    SURVEY_EVERY_MS,
    Periodicity,
    brightness,
    mismatch_near,
    survey,
)
from midiconv.tracking.reports import Note, Outbox, report
from midiconv.tracking.scale import Scale, hops_in, interval, pitch_of

UPDATE_EVERY_MS = 4
REOPEN_MS = 4
PLUCK_RISE = 1.5
STEP_SEMITONES = 0.7
MAX_BEND_RATE = 0.04
MIN_REPEAT_MS = 45
LEGATO_EVIDENCE = 2.0
LEGATO_LEVEL = 0.5
FADING = 0.7
QUIET_SHARE = 0.2
QUIET_WAIT_MS = 30
SHARPNESS = 0.12
DOUBT = 0.33
DOUBT_EVIDENCE = 4.0
MUTE_SHARE = 0.18
MUTE_MS = 22
LOST_MS = 80
FORGET_MS = 20
MIN_AGE_MS = 6
RIVAL_MS = 32
YOUNG_MS = 150
SETTLED_MS = 100


class String:
    """Everything that the tracker knows about one input."""

    scale: Scale
    ear: Listener
    onsets: Onsets
    attack: Attack
    follower: Follower
    periodicity: Periodicity
    background: Background
    note: Note
    outbox: Outbox
    levels: History
    gate_open: float
    gate_close: float
    patience: float
    clock_ms: int


@kernel
def track_hop(string: String) -> None:
    string.clock_ms += 1
    string.note.age_ms += 1
    ear, scale, follower, attack, note = (
        string.ear,
        string.scale,
        string.follower,
        string.attack,
        string.note,
    )
    if string.clock_ms % FLOOR_WINDOW_MS == 0:
        learn_floor(string.background, ear, note.sounding)
    threshold = max(string.gate_open, ABOVE_FLOOR * string.background.floor)
    period = follower.period
    broke = periodicity_broke(string.onsets, ear, scale, period)
    if past(ear.peaks, 0) > threshold:
        if attack.open:
            fresh = attack.age_ms > REOPEN_MS
            if (
                fresh
                and level_jumped(
                    ear,
                    scale,
                    max(period, min(attack.age_ms * scale.hop, scale.longest))
                    if period == 0
                    else period,
                )
            ) or (broke and attack.age_ms > 12):
                begin_attack(attack, ear, scale, period, RISE_MS)
        elif broke or level_jumped(ear, scale, period or scale.longest):
            begin_attack(attack, ear, scale, period, RISE_MS)
    if period:
        follow(follower, ear, scale)
        if not note.sounding and follower.lost_ms > FORGET_MS:
            follower.period = 0.0
    now = level(ear, scale, max(period, 3 * scale.hop) if period else scale.longest, 0)
    push(string.levels, now)
    if not note.sounding and now < threshold:
        follower.period = 0.0
    if attack.open:
        examine_attack(attack, ear, scale)
        if (
            attack.open
            and attack.evidence >= ENOUGH_EVIDENCE * string.patience
            and attack.mismatch < 1
        ):
            _judge(string, threshold)
    if string.clock_ms % SURVEY_EVERY_MS == 0 and (note.sounding or now > threshold):
        survey(string.periodicity, ear, scale)
        if string.outbox.count == 0:
            _reconsider(string, now, threshold)
    if note.sounding and string.outbox.count == 0:
        _sustain(string, now)


@kernel
def _judge(string: String, threshold: float) -> None:
    attack, ear, scale, note = string.attack, string.ear, string.scale, string.note
    now = level(ear, scale, attack.period, 0)
    if now < threshold or attack.age_ms < MIN_AGE_MS * string.patience:
        return
    plucked = now > PLUCK_RISE * attack.old_level
    span_ms = max(hops_in(scale, attack.period), 4)
    fading = now < FADING * highest(ear.peaks, min(attack.age_ms, 3 * span_ms), 0)
    needed = 1.0
    if attack.old_period:
        moved = abs(interval(attack.old_period, attack.period))
        if moved < STEP_SEMITONES:
            if not plucked or note.age_ms - attack.age_ms < MIN_REPEAT_MS:
                return
        elif not plucked:
            if moved < MAX_BEND_RATE * (attack.age_ms - attack.steady_ms):
                return
            if now < LEGATO_LEVEL * attack.old_level:
                return
            needed = LEGATO_EVIDENCE
    elif not plucked:
        return
    if fading:
        needed *= 2
    if now < QUIET_SHARE * string.background.playing_level and attack.age_ms < QUIET_WAIT_MS:
        return
    pitch = pitch_of(scale, attack.period)
    fret = pitch - string.background.tuning - (SHARPNESS if plucked else 0.0)
    if abs(fret - round(fret)) > DOUBT:
        needed *= DOUBT_EVIDENCE
    if attack.evidence < needed * ENOUGH_EVIDENCE * string.patience:
        return
    if not plucked and note.sounding and round(fret) == note.semitone:
        return
    _start(string, attack.period, round(fret), attack.peak, not plucked, attack.age_ms)
    attack.open = False


@kernel
def _start(
    string: String, period: float, semitone: int, peak: float, legato: bool, ago_ms: int
) -> None:
    note = string.note
    note.legato = legato and note.sounding
    if note.sounding:
        report(string.outbox, END, note, ago_ms)
    lock(string.follower, string.scale, period)
    note.sounding, note.age_ms = True, ago_ms
    note.semitone, note.pitch = semitone, string.follower.pitch
    note.level = note.peak = peak
    string.background.playing_level = max(string.background.playing_level, peak)
    string.periodicity.steady_ms = 0
    report(string.outbox, START, note, ago_ms)


@kernel
def _reconsider(string: String, now: float, threshold: float) -> None:
    view, note, ear, scale = string.periodicity, string.note, string.ear, string.scale
    if view.steady_ms < RIVAL_MS:
        return
    semitone = round(pitch_of(scale, view.period) - string.background.tuning)
    if not note.sounding:
        if (
            now > threshold
            and now > 2 * past(string.levels, 100)
            and now > past(string.levels, 24) * 1.1
            and note.age_ms > 100
        ):
            _start(string, view.period, semitone, now, False, view.steady_ms)
        return
    if abs(interval(view.period, string.follower.period)) < STEP_SEMITONES or now < 0.3 * note.peak:
        return
    own = mismatch_near(ear, scale, string.follower.period)[1]
    if own > 0.4 or (
        note.age_ms < YOUNG_MS and own > 5 * view.mismatch + 0.1 and not _blend(string)
    ):
        _start(string, view.period, semitone, now, True, view.steady_ms)


@kernel
def _blend(string: String) -> bool:
    return string.attack.old_period > 0 and string.attack.in_residue


@kernel
def _sustain(string: String, now: float) -> None:
    note, follower = string.note, string.follower
    note.level, note.peak = now, max(note.peak, now)
    muted = now < MUTE_SHARE * past(string.levels, min(MUTE_MS, follower.age_ms))
    faded = now < max(string.gate_close, 1.3 * string.background.floor)
    if muted or faded or follower.lost_ms > LOST_MS:
        note.sounding = note.legato = False
        report(string.outbox, END, note, MUTE_MS if muted else 0)
        return
    if note.age_ms == SETTLED_MS and follower.mismatch < 0.1:
        learn_tuning(string.background, follower.pitch - note.semitone)
    if follower.age_ms % UPDATE_EVERY_MS == 0:
        note.pitch = follower.pitch
        note.brightness = brightness(string.periodicity, follower.period)
        report(string.outbox, UPDATE, note, 0)
