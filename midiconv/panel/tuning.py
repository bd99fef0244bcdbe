"""The tuner's part of the feed: when to ask for a reading, and what the needle then shows."""

import dataclasses
import math

from midiconv.analysis.needle import Needle
from midiconv.daemon.control import Message

# A reading costs the daemon milliseconds.
READ_EVERY_S = 0.1


class Tuning:
    def __init__(self) -> None:
        self.facts: Message = {"tuner": None, "needle": None}  # for every status until the next
        self._read_at = -math.inf
        self._needle: Needle | None = None
        self._scale: tuple[float, int, int] | None = None

    def is_due(self, now_s: float) -> bool:
        return now_s - self._read_at >= READ_EVERY_S

    def take(self, tuner: Message | None, now_s: float) -> None:
        """`tuner` is that of a status."""
        reading = self._needle_for(tuner).read(tuner["hz"], now_s) if tuner else None
        self.facts = {"tuner": tuner, "needle": dataclasses.asdict(reading) if reading else None}
        self._read_at = now_s

    def _needle_for(self, tuner: Message) -> Needle:
        lowest, highest = tuner["range"]
        scale = (tuner["concert_pitch_hz"], lowest, highest)
        if not self._needle or scale != self._scale:
            self._needle, self._scale = Needle(*scale), scale
        return self._needle
