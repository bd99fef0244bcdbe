"""The life of a note: its start, its updates and its end."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch
from midiconv.dsp.history import highest, past, recent
from midiconv.tracking.bacf.attack import LONGEST_ATTACK_MS, PICK_NOISE_MS
from midiconv.tracking.bacf.background import learn_level, learn_roughness, learn_tuning
from midiconv.tracking.bacf.follower import MIN_WINDOW_MS, lock
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS
from midiconv.tracking.bacf.intonation import read_note
from midiconv.tracking.bacf.levels import FAINT_SHARE, LEAST_RISE
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH, ROUGH_MISMATCH
from midiconv.tracking.bacf.periodicity import brightness
from midiconv.tracking.bacf.reports import Note, report
from midiconv.tracking.bacf.scale import hops_in
from midiconv.tracking.bacf.state import String
from midiconv.tracking.events import END, START, UPDATE

UPDATE_EVERY_MS = 4
# A hand takes the level down to this share within this time. A palm-muted note is slower.
MUTE_SHARE = 0.18
MUTE_MS = 22
# Until this age a note may be sharp, or misheard. Later, an overtone may outlast the rest.
YOUNG_MS = 100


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
    note.jumped_ms = 0
    note.semitone, note.pitch = semitone, string.follower.pitch
    note.level = note.peak = peak
    note.brightness = brightness(string.ear, period)
    note.pick_noise = _unpitched_share(string, period, ago_ms)
    out_of_silence = not note.legato and note.old_period == 0
    had_no_onset = legato
    note.swelled = out_of_silence and (had_no_onset or _is_swelling(string, period, ago_ms))
    if not note.legato:
        note.pluck = peak
    if not (note.legato or note.swelled):
        learn_level(string.background, peak)
    string.periodicity.steady_ms = 0
    report(string.outbox, START, note, ago_ms)


@kernel
def can_slur(note: Note, now: float) -> bool:
    """Whether there is enough left of the last pluck to make another note."""
    return now > FAINT_SHARE * note.pluck


@kernel
def sustain(string: String, now: float) -> None:
    """Call once a hop while the note sounds, with its level."""
    note, follower, attack = string.note, string.follower, string.attack
    note.level, note.peak = now, max(note.peak, now)
    # Reports are dated in order, so none may be later than an onset that can still be a note.
    awaits_verdict = attack.open and attack.age_ms < SHORTEST_REPEAT_MS
    ago_ms = attack.age_ms if awaits_verdict else 0

    muted = now < MUTE_SHARE * past(string.levels, min(MUTE_MS, follower.age_ms))
    faded = now < max(string.gate_close, string.background.floor)
    faded = faded or now < string.bleed.level
    if muted or faded or follower.lost_ms > LONGEST_ATTACK_MS:
        note.sounding = note.legato = False
        note.was_lost = not (muted or faded)
        report(string.outbox, END, note, max(ago_ms, MUTE_MS if muted else 0))
        return
    if note.age_ms == PICK_NOISE_MS:
        learn_roughness(string.background, follower.mismatch)
    if note.age_ms == YOUNG_MS and follower.mismatch < GOOD_MISMATCH:
        learn_tuning(string.background, follower.pitch)
    is_due = note.age_ms in (YOUNG_MS, 2 * YOUNG_MS, 3 * YOUNG_MS) and not note.legato
    if is_due and follower.mismatch < GOOD_MISMATCH and 2 * follower.age_ms > YOUNG_MS:
        read_note(string.intonation, follower)
    if follower.age_ms % UPDATE_EVERY_MS == 0:
        # A finger that lands smears the pitch towards the next note.
        if not (awaits_verdict and string.change.worst_mismatch > GOOD_MISMATCH):
            note.pitch = follower.pitch
        note.brightness = brightness(string.ear, follower.period)
        report(string.outbox, UPDATE, note, ago_ms)


@kernel
def _is_swelling(string: String, period: float, ago_ms: int) -> bool:
    """Whether the note is louder and brighter than at any time since an onset with no pick.

    A pluck is at its loudest within two windows of a period or more.
    """
    ear, span_ms = string.ear, max(hops_in(string.scale, period), int(MIN_WINDOW_MS))
    if ago_ms <= 2 * span_ms or string.note.pick_noise > ROUGH_MISMATCH:
        return False
    for peaks in (ear.peaks, ear.edge_peaks):
        if highest(peaks, span_ms, 0) < LEAST_RISE * highest(peaks, ago_ms - span_ms, span_ms):
            return False
    return True


@kernel
def _unpitched_share(string: String, period: float, ago_ms: int) -> float:
    hop, lag = string.scale.hop, int(period + 0.5)
    noisy_ms = PICK_NOISE_MS // 2  # while it is at its strongest
    window = max(min(ago_ms, noisy_ms) * hop - lag, hop)
    back = max(ago_ms * hop - lag - window, 0)
    wave = recent(string.ear.bright, lag + window, min(back, noisy_ms * hop))
    return min(max(mismatch(wave, lag, window), 0.0), 1.0)
