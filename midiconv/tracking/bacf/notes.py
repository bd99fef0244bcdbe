"""The life of a note: its start, its updates and its end."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch
from midiconv.dsp.history import past, recent
from midiconv.tracking.bacf.background import learn_level, learn_roughness, learn_tuning
from midiconv.tracking.bacf.follower import lock
from midiconv.tracking.bacf.periodicity import brightness
from midiconv.tracking.bacf.reports import report
from midiconv.tracking.bacf.state import String
from midiconv.tracking.events import END, START, UPDATE

UPDATE_EVERY_MS = 4
# A hand takes the level down to this share within this time. A palm-muted note is slower.
MUTE_SHARE = 0.18
MUTE_MS = 22
# A note that sinks this close to the noise is over.
END_ABOVE_FLOOR = 1.3
# So is one whose period has not matched for as long as any attack lasts.
LOST_MS = 80
# The noise of the pick has gone by the first age, and most of the sharpness by the second.
CLEAN_AGE_MS = 65
SETTLED_AGE_MS = 100
SETTLED_MISMATCH = 0.1
# A finger that lands smears the pitch towards the next note. So the pitch waits for the verdict
# on an onset that disturbed the period this much, for this long at most.
DISTURBED_MISMATCH = 0.05
VERDICT_MS = 45
# The start of a note, in which its noise is measured.
PICK_MS = 30


@kernel
def start_note(
    string: String, period: float, semitone: int, peak: float, legato: bool, ago_ms: int
) -> None:
    note = string.note
    note.legato = legato and note.sounding
    if note.sounding:
        report(string.outbox, END, note, ago_ms)
    note.old_period = string.follower.period
    lock(string.follower, string.scale, period)
    note.sounding, note.was_lost, note.age_ms = True, False, ago_ms
    note.semitone, note.pitch = semitone, string.follower.pitch
    note.level = note.peak = peak
    note.brightness = brightness(string.ear, period)
    note.pick_noise = _unpitched_share(string, period, ago_ms)
    if not note.legato:
        learn_level(string.background, peak)
    string.periodicity.steady_ms = 0
    report(string.outbox, START, note, ago_ms)


@kernel
def sustain(string: String, now: float) -> None:
    """Call once a hop while the note sounds, with its level."""
    note, follower, attack = string.note, string.follower, string.attack
    note.level, note.peak = now, max(note.peak, now)
    # Reports are dated in order, so none may be later than an onset that can still be a note.
    awaits_verdict = attack.open and attack.age_ms < VERDICT_MS
    ago_ms = attack.age_ms if awaits_verdict else 0

    muted = now < MUTE_SHARE * past(string.levels, min(MUTE_MS, follower.age_ms))
    faded = now < max(string.gate_close, END_ABOVE_FLOOR * string.background.floor)
    faded = faded or now < string.bleed.level
    if muted or faded or follower.lost_ms > LOST_MS:
        note.sounding = note.legato = False
        note.was_lost = not (muted or faded)
        report(string.outbox, END, note, max(ago_ms, MUTE_MS if muted else 0))
        return
    if note.age_ms == CLEAN_AGE_MS:
        learn_roughness(string.background, follower.mismatch)
    if note.age_ms == SETTLED_AGE_MS and follower.mismatch < SETTLED_MISMATCH:
        learn_tuning(string.background, follower.pitch)
    if follower.age_ms % UPDATE_EVERY_MS == 0:
        if not (awaits_verdict and string.change.worst_mismatch > DISTURBED_MISMATCH):
            note.pitch = follower.pitch
        note.brightness = brightness(string.ear, follower.period)
        report(string.outbox, UPDATE, note, ago_ms)


@kernel
def _unpitched_share(string: String, period: float, ago_ms: int) -> float:
    hop, lag = string.scale.hop, int(period + 0.5)
    window = max(min(ago_ms, PICK_MS) * hop - lag, hop)
    back = max(ago_ms * hop - lag - window, 0)
    wave = recent(string.ear.bright, lag + window, min(back, PICK_MS * hop))
    return min(max(mismatch(wave, lag, window), 0.0), 1.0)
