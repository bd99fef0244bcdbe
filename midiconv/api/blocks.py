"""The Python API for audio that arrives in blocks."""

from typing import Any

import mido
import numpy as np
from numpy.typing import ArrayLike, NDArray

from midiconv.config.changing import with_monitor
from midiconv.config.schema import Config
from midiconv.engine import Engine
from midiconv.midi.protocol import TimedMessage


class Converter:
    """Feed it blocks of audio and get mido messages.

    A message's `time` is in seconds from the first sample fed. The messages are the same for
    every way of cutting the audio into blocks. Making a converter loads or compiles the tracker,
    so do it before the audio starts.
    """

    def __init__(self, sample_rate: float, channels: int = 1, *, config: Config | None = None):
        self._channels = channels
        self._engine = Engine(
            with_monitor(config or Config(), enabled=False), round(sample_rate), channels
        )
        self._greeting = self._engine.greeting()

    def feed(self, block: ArrayLike) -> list[mido.Message]:
        """Take samples shaped (frames,) or (frames, channels), of any length.

        Full scale is 1 for floats, and the whole range of the type for int16 and int32.
        The first call also announces the bend range.
        """
        return self._as_mido(self._engine.process(self._as_float(np.asarray(block))))

    def finish(self) -> list[mido.Message]:
        """End the sounding notes and centre the bend. More audio may be fed afterwards."""
        return self._as_mido(self._engine.finish())

    def _as_float(self, samples: NDArray[Any]) -> NDArray[Any]:
        if samples.ndim == 0 or (samples.shape[1:] or (1,)) != (self._channels,):
            raise ValueError(
                f"a block must be shaped (frames, {self._channels}), not {samples.shape}"
            )
        if samples.dtype in (np.int16, np.int32):
            scaled: NDArray[Any] = samples / -float(np.iinfo(samples.dtype).min)
            return scaled
        if samples.dtype.kind != "f":
            raise ValueError(f"samples must be floats, int16 or int32, not {samples.dtype}")
        return samples

    def _as_mido(self, messages: list[TimedMessage]) -> list[mido.Message]:
        dated = self._engine.in_seconds(self._greeting + messages, "live")
        self._greeting = []
        return [mido.Message.from_bytes(message, time=seconds) for seconds, message in dated]
