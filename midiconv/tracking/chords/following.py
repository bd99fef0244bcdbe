"""Following the notes that sound: their pitch, their level and their end."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.reports import Report, report
from midiconv.tracking.chords.grid import FRAME_MS, HOP, KEYS, LOWEST_KEY, SETTLED_MS
from midiconv.tracking.chords.keys import (
    MAY_RING,
    RINGING,
    STILL,
    Keys,
    is_note_coming,
    sounding_at,
)
from midiconv.tracking.chords.partials import pitch_step, strength_of
from midiconv.tracking.chords.spectrum import analyse
from midiconv.tracking.chords.state import Hearing, newest_spectrum
from midiconv.tracking.chords.voices import (
    NOBODY,
    SAME_KEY_SEMITONES,
    Voice,
    count_sounding,
    voice_at,
)
from midiconv.tracking.events import END, UPDATE

# A note ends when the network has not heard it for the first time, if it is surely gone, and
# else for the second: the attack of another string masks it for as long.
STILL_MS = 10
MASKED_MS = 50
GONE = 0.03
# A young note gets the time in which a string's pitch can be told.
SHORTEST_NOTE_MS = 40
# The spectra are this old, at the middle of their windows.
DELAY_MS = 25
# Until this age, a note's partials are smeared by its attack.
ATTACK_MS = 55
# The notes of a chord are reported this often, which keeps six within what a DIN cable carries.
UPDATE_EVERY_FRAMES = 2
# A key whose settled note has ended gets no second chance until it has been still for this long.
VOICED_MS = 300
# A bend is at least this far from the fret.
BENT_SEMITONES = 0.5


@kernel
def end_still_notes(hearing: Hearing, voices: Sequence[Voice]) -> None:
    keys = hearing.keys
    for key in range(KEYS):
        if keys.sounding[key] < STILL:
            hearing.voiced_ms[key] -= FRAME_MS
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        if not note.sounding:
            continue
        note.age_ms += int(FRAME_MS)
        if not voice.led:
            _catch_up(hearing, voices, index)
        if note.age_ms > SETTLED_MS:
            hearing.voiced_ms[_key_of(note.pitch)] = VOICED_MS
        heard = 1.0 if voice.led else sounding_at(keys, note.pitch)
        voice.still_ms = 0.0 if heard > STILL else voice.still_ms + FRAME_MS
        is_gone = heard < GONE and not is_note_coming(keys)  # which may be slurred from this one
        is_still = voice.still_ms >= (STILL_MS if is_gone else MASKED_MS)
        damped = is_still and note.age_ms > SHORTEST_NOTE_MS
        if damped or hearing.peak < hearing.gate_close:
            note.sounding = note.legato = voice.led = False
            report(voice.outbox, END, note, DELAY_MS)


@kernel
def follow_notes(hearing: Hearing, voices: Sequence[Voice]) -> None:
    alone, spectrum = count_sounding(voices) == 1, newest_spectrum(hearing)
    unled = 0
    for index in range(len(voices)):
        voices[index].led &= alone
        unled += voices[index].note.sounding and not voices[index].led
    hearing.calm_frames = hearing.calm_frames + 1 if unled else 0
    top = 0.0
    if unled:
        back = hearing.delay_frames * HOP + hearing.intake.filled
        top = analyse(hearing.calm, hearing.intake.wave, back)
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        if not note.sounding or voice.outbox.count:
            continue
        strength, brightness = strength_of(spectrum, note.pitch)
        voice.strongest = max(voice.strongest, strength)
        key = _key_of(note.pitch)
        # Reports are dated in order, so none may be made while a new stroke is in doubt.
        if voice.led or note.age_ms < ATTACK_MS or hearing.keys.evidence[key] > 0:
            continue
        is_free = (
            sounding_at(hearing.keys, note.pitch) > MAY_RING
        )  # a hand that damps it detunes it
        if is_free and hearing.calm_frames > 1:
            note.pitch += pitch_step(hearing.calm, top, voices, index)
        note.level, note.brightness = note.peak * strength / voice.strongest, brightness
        if hearing.intake.peaks.head % UPDATE_EVERY_FRAMES == 0:
            report(voice.outbox, UPDATE, note, DELAY_MS)


@kernel
def follow_lead(keys: Keys, voices: Sequence[Voice], told: Report) -> None:
    """The period tracker follows a lone note that it agrees with."""
    alone = count_sounding(voices) == 1
    for index in range(len(voices)):
        voice, note = voices[index], voices[index].note
        agrees = voice.led or abs(told.pitch - note.pitch) < SAME_KEY_SEMITONES
        voice.led = note.sounding and alone and agrees and told.kind == UPDATE
        if voice.led:
            if not is_note_coming(keys):  # a second string drags the period aside
                note.pitch, note.brightness = told.pitch, told.brightness
            note.level = 10 ** (told.level_db / 20)
            ago_ms = (told.time - told.played) / voice.outbox.samples_per_ms
            report(voice.outbox, UPDATE, note, ago_ms)


@kernel
def _key_of(pitch: float) -> int:
    return min(max(round(pitch) - LOWEST_KEY, 0), KEYS - 1)


@kernel
def _catch_up(hearing: Hearing, voices: Sequence[Voice], index: int) -> None:
    """Move a note to the next key, if its string has gone there with no stroke.

    Partials cannot show that while they are shared, as in a unison bend or a bent octave.
    """
    keys, note = hearing.keys, voices[index].note
    here, has_left = round(note.pitch), sounding_at(keys, note.pitch) < MAY_RING
    bend = note.pitch - note.semitone
    is_bent = abs(bend) > BENT_SEMITONES
    if is_bent and not has_left:
        for other in range(len(voices)):
            rival = voices[other].note
            has_left |= other != index and rival.sounding and rival.semitone == here
    if not has_left or note.age_ms < ATTACK_MS:
        return
    for semitone in (here - 1, here + 1):
        key = semitone - LOWEST_KEY
        is_unstruck = 0 <= key < KEYS and keys.sounding[key] > RINGING and keys.struck[key] < STILL
        is_free = voice_at(voices, semitone, SAME_KEY_SEMITONES) == NOBODY
        if is_unstruck and (is_free or (is_bent and (semitone - here) * bend > 0)):
            note.pitch = semitone
            return
