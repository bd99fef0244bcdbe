"""The Python API for audio that arrives in blocks."""

from typing import Any

import mido
import numpy as np
from numpy.typing import ArrayLike, NDArray

from midiconv.api.dating import Dater, check_timing
from midiconv.config.changing import with_monitor
from midiconv.config.schema import Config
from midiconv.engine import Engine
from midiconv.midi.protocol import Dated, Timing


class Converter:
    """Feed it blocks of audio and get mido messages.

    A message's `time` is in seconds from the first sample fed. The messages are the same for
    every way of cutting the audio into blocks. Making a converter loads or compiles the tracker,
    so do it before the audio starts.

    "live" timing dates a message when it was decided, and "played" where the string did it. With
    chords, played messages come 0.3 s later, so that they are in order.
    """

    def __init__(
        self,
        sample_rate: float,
        channels: int = 1,
        *,
        config: Config | None = None,
        timing: Timing = "live",
    ):
        check_timing(timing)
        self._channels = channels
        self._engine = Engine(
            with_monitor(config or Config(), enabled=False), round(sample_rate), channels
        )
        self._dater = Dater(self._engine, timing)
        self._greeting = self._dater.take(self._engine.greeting())

    def feed(self, block: ArrayLike) -> list[mido.Message]:
        """Take samples shaped (frames,) or (frames, channels), of any length.

        Full scale is 1 for floats, and the whole range of the type for int16 and int32.
        The first call also announces the bend range.
        """
        messages = self._engine.process(self._as_float(np.asarray(block)))
        return self._as_mido(self._dater.take(messages))

    def finish(self) -> list[mido.Message]:
        """End the sounding notes and centre the bend. More audio may be fed afterwards."""
        return self._as_mido(self._dater.finish())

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

    def _as_mido(self, messages: list[Dated]) -> list[mido.Message]:
        dated, self._greeting = self._greeting + messages, []
        return [mido.Message.from_bytes(message, time=seconds) for seconds, message in dated]
