"""From raw frequencies to a note and cents that hold still."""

import math
import statistics
from collections import deque
from dataclasses import dataclass

# A new string starts slack, and a wrong one may be wound too far.
SLACK_SEMITONES = 5
TIGHT_SEMITONES = 2
# The median of this many readings hides the odd one, and follows a peg within half a second.
READINGS = 5
# The first windows of a note hold only its start, which measures badly.
READINGS_TO_SHOW = 3
NEW_NOTE_SEMITONES = 0.7
# A pitch midway between two notes must not flicker between their names.
KEEP_NAME_SEMITONES = 0.55
# Bridges the gap when a string is plucked again.
HOLD_S = 0.8


@dataclass(frozen=True)
class Reading:
    key: int
    cents: float
    hz: float


class Needle:
    """Takes about ten frequencies a second."""

    def __init__(self, concert_pitch_hz: float, lowest_note: int, highest_note: int) -> None:
        self._concert_pitch_hz = concert_pitch_hz
        self._lowest = lowest_note - SLACK_SEMITONES
        self._highest = highest_note + TIGHT_SEMITONES
        self._pitches: deque[float] = deque(maxlen=READINGS)
        self._shown: Reading | None = None
        self._shown_until_s = 0.0

    def read(self, hz: float | None, now_s: float) -> Reading | None:
        pitches = self._pitches
        pitch = 69 + 12 * math.log2(hz / self._concert_pitch_hz) if hz else None
        if pitch is None or not self._lowest <= pitch <= self._highest:
            pitches.clear()
        else:
            if pitches and abs(pitch - pitches[-1]) > NEW_NOTE_SEMITONES:
                pitches.clear()
            pitches.append(pitch)
        if len(pitches) >= READINGS_TO_SHOW:
            self._shown = self._named(statistics.median(pitches))
            self._shown_until_s = now_s + HOLD_S
        elif now_s > self._shown_until_s:
            self._shown = None
        return self._shown

    def _named(self, pitch: float) -> Reading:
        key = round(pitch)
        if self._shown and abs(pitch - self._shown.key) < KEEP_NAME_SEMITONES:
            key = self._shown.key
        return Reading(key, 100 * (pitch - key), self._concert_pitch_hz * 2 ** ((pitch - 69) / 12))
