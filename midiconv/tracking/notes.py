"""The life of a note: its start, its updates, second thoughts, and its end."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import past
from midiconv.tracking.attack import is_multiple
from midiconv.tracking.background import learn_tuning
from midiconv.tracking.events import END, START, UPDATE
from midiconv.tracking.follower import lock
from midiconv.tracking.periodicity import brightness, mismatch_near
from midiconv.tracking.reports import report
from midiconv.tracking.scale import interval, pitch_of
from midiconv.tracking.state import String

UPDATE_EVERY_MS = 4
OTHER_SEMITONES = 0.7
MUTE_SHARE = 0.18
MUTE_MS = 22
LOST_MS = 80
RIVAL_MS = 24
YOUNG_MS = 120
SETTLED_MS = 100
WRONG_MISMATCH = 0.4
YOUNG_MISMATCH = 0.3
RIVAL_LEVEL = 0.3
END_FLOOR = 1.3


@kernel
def start_note(
    string: String, period: float, semitone: int, peak: float, legato: bool, ago_ms: int
) -> None:
    note = string.note
    note.legato = legato and note.sounding
    if note.sounding:
        report(string.outbox, END, note, ago_ms)
    note.over_another = string.attack.old_period > 0
    lock(string.follower, string.scale, period)
    note.sounding, note.age_ms = True, ago_ms
    note.semitone, note.pitch = semitone, string.follower.pitch
    note.level = note.peak = peak
    string.background.playing_level = max(string.background.playing_level, peak)
    string.periodicity.steady_ms = 0
    report(string.outbox, START, note, ago_ms)


@kernel
def reconsider(string: String, now: float) -> None:
    view, note, ear, scale = string.periodicity, string.note, string.ear, string.scale
    if view.steady_ms < RIVAL_MS:
        return
    semitone = round(pitch_of(scale, view.period) - string.background.tuning)
    if not note.sounding:
        if (
            now > string.threshold
            and now > 2 * past(string.levels, 100)
            and now > past(string.levels, 24) * 1.1
            and note.age_ms > 100
        ):
            start_note(string, view.period, semitone, now, False, view.steady_ms)
        return
    if (
        abs(interval(view.period, string.follower.period)) < OTHER_SEMITONES
        or now < RIVAL_LEVEL * note.peak
    ):
        return
    own = mismatch_near(ear, scale, string.follower.period)[1]
    young = note.age_ms < YOUNG_MS
    if is_multiple(view.period, string.follower.period):
        wrong = young and own > YOUNG_MISMATCH and not string.note.over_another
    else:
        wrong = own > WRONG_MISMATCH or (young and is_multiple(string.follower.period, view.period))
    if wrong:
        start_note(string, view.period, semitone, now, True, view.steady_ms)


@kernel
def sustain(string: String, now: float) -> None:
    note, follower = string.note, string.follower
    note.level, note.peak = now, max(note.peak, now)
    muted = now < MUTE_SHARE * past(string.levels, min(MUTE_MS, follower.age_ms))
    faded = now < max(string.gate_close, END_FLOOR * string.background.floor)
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
