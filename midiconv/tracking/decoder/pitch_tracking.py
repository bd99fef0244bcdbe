"""Following the notes that sound: their pitch, their level and their end."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import past
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS, STEP_SEMITONES
from midiconv.tracking.bacf.reports import Report, report
from midiconv.tracking.decoder.activations import (
    GONE,
    MAY_RING,
    RINGING,
    STILL,
    Activations,
    is_note_coming,
    key_of,
    sounding_at,
)
from midiconv.tracking.decoder.partials import pitch_step, strength_of
from midiconv.tracking.decoder.state import DecoderState, newest_spectrum
from midiconv.tracking.decoder.voices import (
    NOBODY,
    Voice,
    count_sounding,
    voice_at,
)
from midiconv.tracking.events import END, UPDATE
from midiconv.tracking.network.front_end import glide_to
from midiconv.tracking.network.grid import FRAME_MS, HOP, SETTLED_MS, STRUCK_MS, WINDOWS
from midiconv.tracking.network.spectrum import analyse

# What the network hears is this old, at the middle of its medium window.
DELAY_MS = WINDOWS[1].length / 2 / HOP * FRAME_MS
# The notes of a chord are reported this often, which keeps six within what a DIN cable carries.
UPDATE_EVERY_FRAMES = 2
# A key whose settled note has ended gets no second chance until it has been still for this long.
VOICED_MS = 300


@kernel
def follow_tuning(state: DecoderState, tuning: float) -> None:
    """Call once a frame. The spectra show the working rate of a while ago."""
    glide_to(state.front_end, tuning)
    state.tuning = past(state.front_end.tunings, state.delay_frames + round(DELAY_MS / FRAME_MS))


@kernel
def end_still_notes(state: DecoderState, voices: Sequence[Voice]) -> None:
    activations = state.activations
    for key in range(activations.keys):
        if activations.sounding[key] < STILL:
            state.voiced_ms[key] -= FRAME_MS
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        if not note.sounding:
            continue
        note.age_ms += int(FRAME_MS)
        if not voice.follows_period:
            _catch_up(state, voices, index)
        if note.age_ms > SETTLED_MS:
            state.voiced_ms[key_of(state.activations, note.pitch)] = VOICED_MS
        heard = 1.0 if voice.follows_period else sounding_at(activations, note.pitch)
        voice.still_ms = 0.0 if heard > STILL else voice.still_ms + FRAME_MS
        # A note that is coming may be slurred from this one.
        is_gone = heard < GONE and not is_note_coming(activations)
        # If it is only doubtful, the attack of another string may be masking it.
        damped = (is_gone or voice.still_ms >= STRUCK_MS) and note.age_ms > SHORTEST_REPEAT_MS
        if damped or state.peak < state.gate_close:
            note.sounding = note.legato = voice.follows_period = False
            report(voice.outbox, END, note, DELAY_MS)


@kernel
def follow_notes(state: DecoderState, voices: Sequence[Voice]) -> None:
    alone, spectrum = count_sounding(voices) == 1, newest_spectrum(state)
    by_partials = 0
    for index in range(len(voices)):
        voices[index].follows_period &= alone
        by_partials += voices[index].note.sounding and not voices[index].follows_period
    state.calm_frames = state.calm_frames + 1 if by_partials else 0
    top = 0.0
    if by_partials:
        back = state.delay_frames * HOP + state.front_end.filled
        top = analyse(state.features.calm, state.front_end.wave, back)
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        if not note.sounding or voice.outbox.count:
            continue
        strength, brightness = strength_of(spectrum, note.pitch)
        voice.strongest = max(voice.strongest, strength)
        key = key_of(state.activations, note.pitch)
        # An attack smears the partials. And reports are dated in order, so none may be made while
        # a new stroke is in doubt.
        if voice.follows_period or note.age_ms < STRUCK_MS or state.activations.evidence[key] > 0:
            continue
        # A hand that damps it detunes it, and so may the partials of a string with no note yet.
        is_free = sounding_at(state.activations, note.pitch) > MAY_RING
        if is_free and state.calm_frames > 1 and not is_note_coming(state.activations):
            note.pitch += pitch_step(state.features.calm, top, voices, index)
        note.level, note.brightness = note.peak * strength / voice.strongest, brightness
        if state.front_end.peaks.head % UPDATE_EVERY_FRAMES == 0:
            report(voice.outbox, UPDATE, note, DELAY_MS)


@kernel
def follow_period(activations: Activations, voices: Sequence[Voice], heard: Report) -> None:
    """The period tracker follows a lone note that it agrees with."""
    alone = count_sounding(voices) == 1
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        agrees = voice.follows_period or abs(heard.pitch - note.pitch) < STEP_SEMITONES
        voice.follows_period = note.sounding and alone and agrees and heard.kind == UPDATE
        if voice.follows_period:
            if not is_note_coming(activations):  # a second string drags the period aside
                note.pitch, note.brightness = heard.pitch, heard.brightness
            note.level = 10 ** (heard.level_db / 20)
            ago_ms = (heard.time - heard.played) / voice.outbox.samples_per_ms
            report(voice.outbox, UPDATE, note, ago_ms)


@kernel
def _catch_up(state: DecoderState, voices: Sequence[Voice], index: int) -> None:
    """Move a note to the next key, if its string has gone there with no stroke.

    Partials cannot show that while they are shared, as in a unison bend or a bent octave.
    """
    activations, note = state.activations, voices[index].note
    here, has_left = round(note.pitch), sounding_at(activations, note.pitch) < MAY_RING
    bend = note.pitch - note.semitone
    is_bent = abs(bend) > STEP_SEMITONES
    if is_bent and not has_left:
        for other in range(len(voices)):
            rival = voices[other].note
            has_left |= other != index and rival.sounding and rival.semitone == here
    if not has_left or note.age_ms < STRUCK_MS:
        return
    for semitone in (here - 1, here + 1):
        key = semitone - activations.first_semitone
        is_unstruck = (
            0 <= key < activations.keys
            and activations.sounding[key] > RINGING
            and activations.struck[key] < STILL
        )
        is_free = voice_at(voices, semitone, STEP_SEMITONES) == NOBODY
        if is_unstruck and (is_free or (is_bent and (semitone - here) * bend > 0)):
            note.pitch = semitone
            return
