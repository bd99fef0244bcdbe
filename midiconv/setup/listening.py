"""Recording a few seconds from the configured input."""

import contextlib
import queue
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from midiconv.config.schema import AudioConfig
from midiconv.config.values import MAX_INPUTS
from midiconv.devices.audio_source import STALL_S, AudioSource, Stalled
from midiconv.devices.jack.client import jack_client
from midiconv.devices.jack.source import JackSource
from midiconv.devices.portaudio.listing import choose_input, list_inputs
from midiconv.devices.portaudio.source import PortAudioSource
from midiconv.errors import MidiconvError

# A sound server's devices claim this many inputs or more, and fill them with copies.
VIRTUAL_INPUTS = 32


class Tap:
    """An open input."""

    def __init__(self, source: AudioSource) -> None:
        self.name = source.name
        self.sample_rate = source.sample_rate
        self._blocks: queue.SimpleQueue[NDArray[np.float32]] = queue.SimpleQueue()
        source.start(lambda block, _lost: self._blocks.put(block.copy()))

    def record(self, seconds: float) -> NDArray[np.float32]:
        """The next stretch of audio, shaped (frames, channels)."""
        blocks, frames = [], 0
        while frames < seconds * self.sample_rate:
            try:
                blocks.append(self._blocks.get(timeout=STALL_S))
            except queue.Empty:
                raise Stalled(self.name) from None
            frames += len(blocks[-1])
        return np.concatenate(blocks)


@contextlib.contextmanager
def open_tap(audio: AudioConfig, *, every_input: bool = False) -> Iterator[Tap]:
    """Open the inputs up to `audio.channel`, or all on which an instrument could be."""
    opener = _jack_source if audio.backend == "jack" else _portaudio_source
    with opener(audio, every_input) as source:
        if not every_input and source.channels < (audio.inputs_needed or 1):
            raise MidiconvError(
                f"There is no channel {audio.inputs_needed}: {source.name} has {source.channels}. "
                'Lower audio.channel or set it to "auto".'
            )
        yield Tap(source)


@contextlib.contextmanager
def _portaudio_source(audio: AudioConfig, every_input: bool) -> Iterator[AudioSource]:
    if every_input:
        channels = choose_input(audio.device, list_inputs()).channels
        widest = channels if channels < VIRTUAL_INPUTS else max(2, audio.inputs_needed or 0)
        audio = audio.model_copy(update={"channel": widest})
    source = PortAudioSource(audio)
    with contextlib.ExitStack() as closing:
        closing.callback(source.close)
        try:
            yield source
        except Stalled:
            closing.pop_all()  # closing a lost input may hang
            raise


@contextlib.contextmanager
def _jack_source(audio: AudioConfig, every_input: bool) -> Iterator[AudioSource]:
    if every_input:
        audio = audio.model_copy(update={"channel": MAX_INPUTS})
    with jack_client() as client:
        source = JackSource(client, audio)
        client.set_process_callback(source.deliver)
        client.activate()
        yield source
