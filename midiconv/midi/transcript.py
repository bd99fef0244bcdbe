"""Reading a stream of messages back as the notes that a synth would play."""

from collections.abc import Iterable
from dataclasses import dataclass

from midiconv.midi.protocol import CHANNELS, MIN_BEND, NOTE_OFF, NOTE_ON, PITCH_BEND, STATUS_MASK


@dataclass
class HeardNote:
    key: int
    velocity: int
    start_s: float
    end_s: float
    bends: list[float]  # in semitones, from the note-on to the note-off
    channel: int = 0


def transcribe(messages: Iterable[tuple[float, bytes]], bend_range: int) -> list[HeardNote]:
    """The notes on all channels in the order of their starts. Messages are dated in seconds."""
    notes: list[HeardNote] = []
    sounding: list[dict[int, HeardNote]] = [{} for _ in range(CHANNELS)]
    bends = [0.0] * CHANNELS
    for seconds, (status, *data) in messages:
        kind, channel = status & STATUS_MASK, status & ~STATUS_MASK
        if kind == PITCH_BEND:
            bends[channel] = ((data[1] << 7 | data[0]) + MIN_BEND) / -MIN_BEND * bend_range
            for note in sounding[channel].values():
                note.bends.append(bends[channel])
        elif kind == NOTE_ON:
            key, velocity = data
            notes.append(HeardNote(key, velocity, seconds, seconds, [bends[channel]], channel))
            sounding[channel][key] = notes[-1]
        elif kind == NOTE_OFF and data[0] in sounding[channel]:
            sounding[channel].pop(data[0]).end_s = seconds
    return notes
