"""What the compiled voices are told, and the buffer in which it waits for its block."""

import struct

import numpy as np

from midiconv.dsp.records import layout

PLUCK = 0  # start the envelopes
SLUR = 1  # a new note on the string, within the same envelopes
MOVE = 2
RELEASE = 3
SILENCE = 4  # release at once, whatever the setting

# Enough for a second of eight strings. Only a longer block than that makes the buffer grow.
FIRST_CAPACITY = 4096


class Cue:
    time: int  # in input samples
    string: int
    kind: int
    velocity: int
    pitch: float  # to play, in semitones
    string_pitch: float  # as tracked
    fall_db: float  # the string's level against that of its pluck


_PACKING = struct.Struct("4q3d")
_pack, _SIZE = _PACKING.pack_into, _PACKING.size


class CueSheet:
    """Cues in order of time: the first `count` of `array`."""

    def __init__(self) -> None:
        self.count = 0
        self.array = np.zeros(FIRST_CAPACITY, layout(Cue))
        self._bytes = self.array.view(np.uint8).data

    def add(self, *fields: float) -> None:
        """Takes the fields of a Cue, in order. Packing is several times quicker than numpy."""
        if self.count == len(self.array):
            self.array = np.concatenate([self.array, self.array])
            self._bytes = self.array.view(np.uint8).data
        _pack(self._bytes, self.count * _SIZE, *fields)
        self.count += 1
