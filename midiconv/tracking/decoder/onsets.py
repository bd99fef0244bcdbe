"""Which keys get a note now: the network's verdicts, weighed with the period tracker's word."""

import math
from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.attack import FIRST_PERIODS
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS, STEP_SEMITONES
from midiconv.tracking.decoder.activations import MAY_RING, PERIOD_FIRST_MS, RINGING, key_of
from midiconv.tracking.decoder.decision import ALONE, CONFIRMED, decide, is_blank
from midiconv.tracking.decoder.hindsight import is_stroke
from midiconv.tracking.decoder.partials import hertz
from midiconv.tracking.decoder.state import DecoderState, newest_spectrum
from midiconv.tracking.decoder.voice_allocation import start_note
from midiconv.tracking.decoder.voices import (
    NOBODY,
    Voice,
    count_sounding,
    voice_at,
    voice_on,
)
from midiconv.tracking.network import grid

OVERTONES = grid.PARTIALS[1:4]
# A key that was missed at its stroke, or had none, is played once it has rung for this long,
# which is well after the network's second look.
SECOND_CHANCE_MS = 160
# A young note that is this much louder now was only the touch of the pick.
OUTGROWN = 6.0


@kernel
def start_struck_notes(state: DecoderState, voices: Sequence[Voice]) -> None:
    if state.peak < state.gate_open:
        return
    activations = state.activations
    for key in range(state.lowest, state.highest + 1):
        if _is_confirmed_by_period(state, voices, key):
            if _is_due(state, voices, key, CONFIRMED) or _needs_no_stroke(state, voices, key):
                start_note(state, voices, key, activations.age_ms[key], True)
        elif _is_due(state, voices, key, ALONE):
            if not activations.is_settled[key]:
                if not _awaits_period(state, voices, key):
                    start_note(state, voices, key, activations.age_ms[key], False)
            elif _has_rung(state, voices, key):
                start_note(state, voices, key, grid.STRUCK_MS + grid.FRAME_MS, False)
        elif activations.ringing_ms[key] > SECOND_CHANCE_MS and _was_missed(state, voices, key):
            start_note(state, voices, key, SECOND_CHANCE_MS + grid.STRUCK_MS / 2, False)


@kernel
def forget_touches(state: DecoderState, voices: Sequence[Voice]) -> None:
    """Call once a frame, live. A note that its pluck outgrows may be struck again."""
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        is_young = note.sounding and not note.swelled and note.age_ms < grid.SETTLED_MS
        if is_young and state.peak > OUTGROWN * voice.first_peak > 0:
            key = key_of(state.activations, note.semitone)
            state.activations.answered[key], state.activations.since_stroke_ms[key] = 0, math.inf


@kernel
def _is_due(state: DecoderState, voices: Sequence[Voice], key: int, verdict: int) -> bool:
    """Whether a stroke that has no note yet is to get one now."""
    activations = state.activations
    if state.delay_frames:
        if activations.evidence[key] == 0:
            return False
        semitone = activations.first_semitone + key
        if state.one_note and verdict == ALONE and _rings_on(voices, semitone):
            return False
        return is_stroke(activations, key, verdict == CONFIRMED, _is_overtone(voices, semitone))
    # A key's quick strokes run together, and only the decision tells them apart. With one note at
    # a time, the period tracker must agree.
    may_repeat = verdict == CONFIRMED or not state.one_note
    may_repeat &= activations.since_stroke_ms[key] > SHORTEST_REPEAT_MS
    if activations.answered[key] and not may_repeat:
        return False
    if verdict == ALONE and is_blank(state.decision, key):
        return False
    return bool(decide(state.decision, key, verdict) > state.decision.thresholds[verdict])


@kernel
def _awaits_period(state: DecoderState, voices: Sequence[Voice], key: int) -> bool:
    """After a lone note, the period tracker is the better judge of whether the next is slurred.

    In twice its usual time, which hindsight can wait, it has named nearly all slurs.
    """
    activations = state.activations
    wait_ms = 2 * PERIOD_FIRST_MS if state.delay_frames else PERIOD_FIRST_MS
    if activations.evidence[key] > 0 and activations.age_ms[key] < wait_ms:
        for index in range(len(voices)):
            note = voices[index].note
            if voices[index].follows_period and note.age_ms > grid.STRUCK_MS:
                return note.semitone != state.activations.first_semitone + key
    return False


@kernel
def _is_overtone(voices: Sequence[Voice], semitone: int) -> bool:
    """Of a note that is still in its attack, when its overtones are at their strongest."""
    for index in range(len(voices)):
        if _is_young(voices[index]) and semitone - voices[index].note.semitone in OVERTONES:
            return True
    return False


@kernel
def _rings_on(voices: Sequence[Voice], semitone: int) -> bool:
    """As a lone note past its attack. The period tracker would not miss a stroke on that."""
    index = voice_on(voices, semitone)
    return index != NOBODY and voices[index].follows_period and not _is_young(voices[index])


@kernel
def _is_young(voice: Voice) -> bool:
    return voice.note.sounding and voice.note.age_ms < grid.SETTLED_MS + grid.STRUCK_MS


@kernel
def _is_confirmed_by_period(state: DecoderState, voices: Sequence[Voice], key: int) -> bool:
    """Its word on a key stands until the string could have been struck again."""
    period, outbox = state.period, voices[0].outbox
    if not period.waiting or period.start.semitone != state.activations.first_semitone + key:
        return False
    if (
        state.activations.since_stroke_ms[key] * outbox.samples_per_ms
        < outbox.now - period.start.played
    ):
        return False  # the network was first with that stroke
    return outbox.now - period.start.time < SHORTEST_REPEAT_MS * outbox.samples_per_ms


@kernel
def _needs_no_stroke(state: DecoderState, voices: Sequence[Voice], key: int) -> bool:
    """Whether the period tracker's note stands though the network has heard no stroke."""
    start = state.period.start
    # A swell has none, and neither has the fret where a slide stops.
    if count_sounding(voices) > 1 or not (start.swelled or start.legato):
        return False
    if voice_on(voices, start.semitone) != NOBODY:
        return False
    return bool(state.activations.sounding[key] > (MAY_RING if start.swelled else RINGING))


@kernel
def _has_rung(state: DecoderState, voices: Sequence[Voice], key: int) -> bool:
    """A string that was struck a while ago has been heard since."""
    semitone = state.activations.first_semitone + key
    if state.one_note and voice_at(voices, semitone, STEP_SEMITONES) != NOBODY:
        return False
    period_ms = 1000 / hertz(newest_spectrum(state), semitone)
    # What is heard for less is a flicker of the network's, not a string.
    return bool(state.activations.ringing_ms[key] > FIRST_PERIODS * period_ms)


@kernel
def _was_missed(state: DecoderState, voices: Sequence[Voice], key: int) -> bool:
    """A late note is worth its lateness only if the chord lacks it in every octave."""
    if (
        state.voiced_ms[key] > 0
        or voice_at(voices, state.activations.first_semitone + key, STEP_SEMITONES) != NOBODY
    ):
        return False
    if state.activations.sounding[key] < RINGING:
        return False
    for index in range(len(voices)):
        note = voices[index].note
        if note.sounding and (round(note.pitch) - state.activations.first_semitone - key) % 12 == 0:
            return False
    return True
