"""Reading a stream of messages back as the notes that a synth would play."""

from collections.abc import Iterable
from dataclasses import dataclass

from midiconv.midi.protocol import MIN_BEND, NOTE_OFF, NOTE_ON, PITCH_BEND, STATUS_MASK


@dataclass
class HeardNote:
    key: int
    velocity: int
    start_s: float
    end_s: float
    bends: list[float]  # in semitones, from the note-on to the note-off


def transcribe(messages: Iterable[tuple[float, bytes]], bend_range: int) -> list[HeardNote]:
    """The notes in one channel's messages, which are dated in seconds."""
    notes: list[HeardNote] = []
    sounding: HeardNote | None = None
    bend = 0.0
    for seconds, (status, first, second) in messages:
        kind = status & STATUS_MASK
        if kind == PITCH_BEND:
            bend = ((second << 7 | first) + MIN_BEND) / -MIN_BEND * bend_range
            if sounding:
                sounding.bends.append(bend)
        elif kind == NOTE_ON:
            sounding = HeardNote(first, second, seconds, seconds, [bend])
            notes.append(sounding)
        elif kind == NOTE_OFF and sounding:
            sounding.end_s = seconds
            sounding = None
    return notes
