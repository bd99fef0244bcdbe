"""Measuring the depth of a vibrato from the pitch."""

# The pitch has turned once it is this far back from an extreme: more than the tracker's jitter.
TURN_SEMITONES = 0.06
# A finger's vibrato runs at 2.5 to 12 Hz. These are its half cycles.
MIN_SWING_S = 0.04
MAX_SWING_S = 0.2


class VibratoMeter:
    """`depth` is in semitones to each side. It takes two swings in a row, so a bend reads 0."""

    def __init__(self, sample_rate: int) -> None:
        self._shortest = MIN_SWING_S * sample_rate
        self._longest = MAX_SWING_S * sample_rate
        self.start(0.0, 0)

    def start(self, pitch: float, time: int) -> None:
        self.depth = 0.0
        self._direction = 1
        self._extreme = pitch
        self._turn: float | None = None  # the extreme before
        self._turned_at = time
        self._last_swing = 0.0

    def follow(self, pitch: float, time: int) -> None:
        onward = (pitch - self._extreme) * self._direction
        elapsed = time - self._turned_at
        if onward > 0:
            self._extreme = pitch
        elif onward < -TURN_SEMITONES:
            in_time = self._shortest <= elapsed <= self._longest
            swing = abs(self._extreme - self._turn) if in_time and self._turn is not None else 0.0
            self.depth = min(swing, self._last_swing) / 2
            self._last_swing = swing
            self._turn, self._turned_at = self._extreme, time
            self._extreme, self._direction = pitch, -self._direction
        if elapsed > self._longest:
            self.depth = 0.0
