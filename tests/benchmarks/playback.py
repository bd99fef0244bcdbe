"""A one-channel MIDI file as a synth would sound it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import mido
import numpy as np
from numpy.typing import NDArray

from midiconv.midi.protocol import MIN_BEND


@dataclass
class Note:
    key: int
    velocity: int
    on_s: float
    off_s: float = math.inf


@dataclass
class Playback:
    notes: list[Note]
    changes: NDArray[np.float64]  # rows of seconds and key plus bend, which is inf in silence

    @classmethod
    def read(cls, path: Path, bend_range: int) -> Self:
        notes: list[Note] = []
        sounding: dict[int, Note] = {}
        changes = [(-math.inf, math.inf)]
        now = bend = 0.0
        for message in mido.MidiFile(path):
            now += message.time
            if message.type == "pitchwheel":
                bend = message.pitch / -MIN_BEND * bend_range
            elif message.type in ("note_on", "note_off"):
                if message.note in sounding:
                    sounding.pop(message.note).off_s = now
                if message.type == "note_on" and message.velocity:
                    sounding[message.note] = Note(message.note, message.velocity, now)
                    notes.append(sounding[message.note])
            changes.append((now, next(reversed(sounding), math.inf) + bend))
        return cls(notes, np.array(changes))

    def pitch_at(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        latest = np.searchsorted(self.changes[:, 0], times, side="right") - 1
        return np.asarray(self.changes[latest, 1])
