"""Noticing an input that delivers nothing but zeros."""

import numpy as np
from numpy.typing import NDArray

from midiconv.config.schema import AudioConfig
from midiconv.devices.audio_source import SILENCE_CAUSES, AudioSource, BlockHandler

# A live converter always has some noise, but a device may stay muted for a moment as it wakes.
ZEROS_S = 3.0


class ZeroWatch:
    """Stands before a handler, and looks at the inputs in use until it has seen any signal."""

    def __init__(self, source: AudioSource, audio: AudioConfig, handler: BlockHandler) -> None:
        named = audio.channel if isinstance(audio.channel, tuple) else (audio.channel,)
        self._columns = [number - 1 for number in named if number] or list(range(source.channels))
        self._source = source
        self._handler = handler
        self._heard = False
        self._zero_frames = 0

    def handle(self, block: NDArray[np.float32], after_gap: bool) -> None:
        self._handler(block, after_gap)
        if not self._heard:
            self._heard = bool(block[:, self._columns].any())
            self._zero_frames += len(block)

    def warning(self) -> str | None:
        if self._heard or self._zero_frames < ZEROS_S * self._source.sample_rate:
            return None
        return f"{self._source.name} gives only digital silence: {SILENCE_CAUSES}"
