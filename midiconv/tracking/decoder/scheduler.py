"""Running the network only when it has work: not in silence, and on demand not on clean notes."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import HISTORY_LENGTH, past
from midiconv.tracking.bacf.aperiodicity import SLOW
from midiconv.tracking.bacf.background import LEVEL_RATE
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.decoder.activations import forget, key_of, mark_answered
from midiconv.tracking.decoder.cues import forget_cues
from midiconv.tracking.decoder.state import DecoderState
from midiconv.tracking.decoder.voices import Voice, count_sounding
from midiconv.tracking.events import END, START
from midiconv.tracking.network.features import analyse_views, fade
from midiconv.tracking.network.grid import FRAME_MS, HOP, SETTLED_MS
from midiconv.tracking.network.spectrum import KEPT_FRAMES, LONGEST

# By this time below the gate, the longest window holds nothing of the last note, and hindsight
# has given its verdict.
QUIET_MS = LONGEST / HOP * FRAME_MS + SETTLED_MS
# Several strings that ring are reported as aperiodic far more often than this.
PERIODIC_MS = 200
# Strings that have been left ringing once will soon be again.
CROWDED_MS = 1000
# A network that is woken starts this long before the last onset, as far as the wave is kept.
BEFORE_MS = 10
MOST_REPLAYED = (HISTORY_LENGTH - LONGEST) // HOP - KEPT_FRAMES - 1
# While an attack is slow, it listens but has no say: it would play a pick's touch. If the note
# is then doubted, it has nothing to catch up. It sleeps again this long after the last report.
STANDBY_MS = 3 * FRAME_MS


@kernel
def schedule(state: DecoderState, voices: Sequence[Voice]) -> None:
    """Call once a frame. If the network is to hear it, it joins the backlog."""
    scheduler, sounding = state.scheduler, count_sounding(voices)
    is_quiet = past(state.front_end.peaks, 0) < state.gate_open and sounding == 0
    scheduler.quiet_ms = scheduler.quiet_ms + FRAME_MS if is_quiet else 0.0
    scheduler.periodic_ms += FRAME_MS
    scheduler.crowded |= _count_settled(voices) > 1
    if not scheduler.on_demand:
        scheduler.awake = scheduler.quiet_ms <= QUIET_MS
    elif scheduler.standby_ms:
        scheduler.standby_ms -= FRAME_MS
        if scheduler.standby_ms == 0:
            _fall_asleep(state)
    elif scheduler.awake and scheduler.periodic_ms > (
        CROWDED_MS if scheduler.crowded else PERIODIC_MS
    ):
        _hand_back(state, voices, sounding)
    if scheduler.awake:
        scheduler.backlog += 1
    else:
        fade(state.features)
        state.voiced_ms.fill(0)


@kernel
def has_the_say(state: DecoderState) -> bool:
    """Whether the network has the say. If not, the period tracker has it alone."""
    scheduler = state.scheduler
    return not scheduler.on_demand or (
        scheduler.awake and not (scheduler.backlog or scheduler.standby_ms)
    )


@kernel
def pass_through(state: DecoderState, voices: Sequence[Voice], heard: Report) -> None:
    """Pass on a report of the period tracker's as it is, and keep its voice in step."""
    voice = voices[state.period.voice]
    note, outbox = voice.note, voice.outbox
    if heard.kind == START:
        note.semitone, note.age_ms, voice.strongest = heard.semitone, 0, 0.0
        note.peak = 10 ** (heard.level_db / 20)
        state.period.waiting, voice.first_peak = False, 0.0
        state.playing_level *= (note.peak / state.playing_level) ** LEVEL_RATE
        _note_has_its_stroke(state, voice)
        if state.scheduler.standby_ms:
            _fall_asleep(state)
    elif not note.sounding:
        return
    note.sounding = voice.follows_period = heard.kind != END
    note.pitch, note.level, voice.still_ms = heard.pitch, 10 ** (heard.level_db / 20), 0.0
    outbox.first, outbox.count, outbox.last_played = heard, 1, heard.played
    outbox.first.string, outbox.first.semitone = outbox.string, note.semitone


@kernel
def wake(state: DecoderState, voices: Sequence[Voice], heard: Report) -> None:
    """Take the period tracker's word that the wave is aperiodic, or that an attack is slow."""
    scheduler, voice = state.scheduler, voices[state.period.voice]
    if heard.kind != SLOW:
        scheduler.periodic_ms = scheduler.standby_ms = 0.0
    elif scheduler.standby_ms or not scheduler.awake:
        scheduler.standby_ms = STANDBY_MS
    if scheduler.awake:
        return
    onset, start = heard.played, state.period.start.played
    if heard.time - start < MOST_REPLAYED * FRAME_MS * voice.outbox.samples_per_ms:
        onset = min(onset, start)
    ago_ms = (heard.time - onset) / voice.outbox.samples_per_ms + BEFORE_MS
    scheduler.awake, scheduler.backlog = True, min(int(ago_ms / FRAME_MS), MOST_REPLAYED)
    for back in range(scheduler.backlog + KEPT_FRAMES - 1, scheduler.backlog - 1, -1):
        analyse_views(state.features, state.front_end.wave, back * HOP + state.front_end.filled)
    state.network.memories.fill(0)
    state.calm_frames, scheduler.crowded = 0, False
    forget(state.activations)
    forget_cues(state)
    if voice.note.sounding:
        age_ms = (voice.outbox.now - state.period.start.played) / voice.outbox.samples_per_ms
        voice.note.age_ms = int(age_ms)
        _note_has_its_stroke(state, voice)


@kernel
def _count_settled(voices: Sequence[Voice]) -> int:
    count = 0
    for index in range(len(voices)):
        count += voices[index].note.sounding and voices[index].note.age_ms > SETTLED_MS
    return count


@kernel
def _note_has_its_stroke(state: DecoderState, voice: Voice) -> None:
    """The network, which is behind, must not take the stroke of this note for another."""
    key = key_of(state.activations, voice.note.semitone)
    mark_answered(state.activations, key)
    state.activations.since_stroke_ms[key] = voice.note.age_ms - state.scheduler.backlog * FRAME_MS


@kernel
def _hand_back(state: DecoderState, voices: Sequence[Voice], sounding: int) -> None:
    """Sleep, unless a note sounds that the period tracker does not have."""
    if sounding == 0:
        _fall_asleep(state)
    for index in range(len(voices)):
        if voices[index].follows_period:
            state.period.voice = index
            _fall_asleep(state)


@kernel
def _fall_asleep(state: DecoderState) -> None:
    """A stroke that it last heard coming must not hold up the period tracker's notes."""
    state.scheduler.awake, state.scheduler.standby_ms, state.scheduler.backlog = False, 0.0, 0
    state.activations.struck.fill(0)
