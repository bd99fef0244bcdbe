"""The daemon's side of the tuner: it keeps the input's last moments, to measure when asked."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midiconv.analysis.tones import RecentAudio, inputs_of, note_range
from midiconv.config.schema import Config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.devices.audio_source import AudioSource
from midiconv.engine import Engine


class TappedRelay(Relay):
    def __init__(self, engine: Engine, send: Callable[[bytes], None]) -> None:
        super().__init__(engine, send)
        self._source: AudioSource | None = None
        self._recent: RecentAudio | None = None

    def handle(self, block: NDArray[np.float32], after_gap: bool) -> None:
        super().handle(block, after_gap)  # first, so that the MIDI does not wait
        recent = self._recent
        try:
            if recent and not self.error and block.shape[1:] == (recent.channels,):
                recent.push(block)
        except Exception as error:  # a relay never raises
            self.error = error

    def follow(self, source: AudioSource | None) -> None:
        """Make room for a new input's audio. For the main loop."""
        if source is not self._source:
            self._source = source
            self._recent = RecentAudio(source.sample_rate, source.channels) if source else None

    def tuner_facts(self, config: Config) -> dict[str, Any] | None:
        """The status's `tuner`. For the main loop."""
        if not (recent := self._recent):
            return None
        tracking, inputs = config.tracking, inputs_of(config, recent.channels)
        return {
            **dataclasses.asdict(recent.tone(inputs, tracking.gate_close_db)),
            "inputs": inputs,
            "concert_pitch_hz": tracking.concert_pitch_hz,
            "range": note_range(config),
        }
