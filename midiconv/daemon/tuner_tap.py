"""The daemon's side of the tuner: the input's last moments, kept only while somebody asks."""

import dataclasses
import time
from typing import Any

from midiconv.analysis.tones import RecentAudio, inputs_of, note_range
from midiconv.config.schema import Config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.devices.audio_source import AudioSource

# Longer than the pause between two readings of a tuner or of `status --watch`.
LINGER_S = 2.0
# Twice the stretch that is measured. An input that has not filled it by then has stalled.
FILL_TIMEOUT_S = 0.8


class TunerTap:
    """For the main loop. It opens and closes the relay's tap."""

    def __init__(self, relay: Relay) -> None:
        self._relay = relay
        self._source: AudioSource | None = None
        self._opened_at = self._asked_at = 0.0

    def listen(self, source: AudioSource) -> bool:
        """Keep this input's audio for a while, and say whether it is time to measure."""
        now = self._asked_at = time.monotonic()
        if not self._relay.tap or source is not self._source:
            self._source, self._opened_at = source, now
            self._relay.tap = RecentAudio(source.sample_rate, source.channels)
        return self._relay.tap.is_full or now - self._opened_at > FILL_TIMEOUT_S

    def tick(self) -> None:
        if self._relay.tap and time.monotonic() - self._asked_at > LINGER_S:
            self._relay.tap = self._source = None

    def facts(self, config: Config) -> dict[str, Any] | None:
        """The status's `tuner`. Measuring takes milliseconds."""
        if not (recent := self._relay.tap):
            return None
        tracking, inputs = config.tracking, inputs_of(config, recent.channels)
        return {
            **dataclasses.asdict(recent.tone(inputs, tracking.gate_close_db)),
            "inputs": inputs,
            "concert_pitch_hz": tracking.concert_pitch_hz,
            "range": note_range(config),
        }
