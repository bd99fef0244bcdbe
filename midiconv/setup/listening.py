"""Recording a few seconds from the configured input."""

import contextlib
import queue
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midiconv.audio.devices import choose_input, list_inputs
from midiconv.audio.portaudio import PortAudioSource
from midiconv.config.schema import AudioConfig, Config
from midiconv.errors import MidiconvError
from midiconv.service.control import ask

STALL_S = 5.0
# A sound server's devices claim this many inputs or more, and fill them with copies.
VIRTUAL_INPUTS = 32


class Stalled(MidiconvError):
    """The input stopped delivering."""


class Tap:
    """An open input."""

    def __init__(self, source: PortAudioSource) -> None:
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
                raise Stalled(
                    f"No audio came from {self.name} for {STALL_S:g} s: check its cable, "
                    "and that the sound server is running."
                ) from None
            frames += len(blocks[-1])
        return np.concatenate(blocks)


@contextlib.contextmanager
def open_tap(audio: AudioConfig) -> Iterator[Tap]:
    """After Stalled the input is left open, because closing a lost one may hang."""
    source = PortAudioSource(audio)
    stalled = False
    try:
        if source.channels < (audio.channel or 1):
            raise MidiconvError(
                f"There is no channel {audio.channel}: {source.name} has {source.channels}. "
                'Lower audio.channel or set it to "auto".'
            )
        yield Tap(source)
    except Stalled:
        stalled = True
        raise
    finally:
        if not stalled:
            source.close()


def with_every_input(audio: AudioConfig) -> AudioConfig:
    """The same device, opened wide enough to find the instrument on any of its inputs."""
    channels = choose_input(audio.device, list_inputs()).channels
    widest = channels if channels < VIRTUAL_INPUTS else max(2, audio.channel or 0)
    return audio.model_copy(update={"channel": widest})


def playing_daemon(config: Config) -> dict[str, Any] | None:
    """The status of a running daemon that has an input open."""
    try:
        status = ask(config.service.socket, "status")
    except MidiconvError:
        return None
    return status if status.get("state") == "playing" else None
