"""How much of each block's time the audio callback takes."""

from collections import deque

from midiconv.daemon.audio_thread.relay import Relay

# About five seconds of the main loop's ticks.
READINGS = 125


class LoadMeter:
    def __init__(self, relay: Relay) -> None:
        self._relay = relay
        self._frames, self._busy_s = relay.frames, relay.busy_s
        self._means: deque[float] = deque(maxlen=READINGS)
        self._peaks: deque[float] = deque(maxlen=READINGS)

    @property
    def mean(self) -> float:
        return sum(self._means) / max(1, len(self._means))

    @property
    def peak(self) -> float:
        return max(self._peaks, default=0.0)

    def read(self) -> None:
        """Take in the blocks since the last call."""
        relay = self._relay
        frames, busy_s, rate = relay.frames, relay.busy_s, relay.engine.sample_rate
        if frames > self._frames:
            slowest_s, relay.slowest_s = relay.slowest_s, 0.0
            self._means.append((busy_s - self._busy_s) * rate / (frames - self._frames))
            self._peaks.append(slowest_s * rate / max(1, relay.block_size))
            self._frames, self._busy_s = frames, busy_s
