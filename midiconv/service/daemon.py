"""The daemon: an audio source, the engine and a MIDI port, watched by a main loop."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from midiconv.audio.source import AudioSource
from midiconv.config.schema import Config
from midiconv.engine import Engine
from midiconv.errors import MidiconvError
from midiconv.midi.ports import MidiOutput
from midiconv.service.relay import Relay

TICK_S = 0.05
# After an unplug PortAudio reports nothing: the blocks just stop coming.
STALL_S = 2.0


class Status(NamedTuple):
    level_db: float
    pitch: float | None  # in semitones; None between notes
    channel: int  # the input in use, from 1
    clipped: int  # samples at full scale so far
    dropouts: int


class Daemon:
    """Making one compiles the engine; `start` then opens the port and the audio."""

    def __init__(self, config: Config, source: AudioSource, output: MidiOutput) -> None:
        self._source = source
        self._output = output
        self._engine = Engine(config, source.sample_rate, source.channels)
        self._relay = Relay(self._engine, output.send)
        self._stopping = False

    def start(self) -> str:
        """Begin to play, and say on which port."""
        port = self._output.open()
        self._output.send_all(message for _, _, message in self._engine.greeting())
        self._source.start(self._relay.handle)
        return port

    def watch(self) -> Iterator[Status]:
        """The main loop. Yields a status every tick in which audio came, until asked to stop."""
        samples = 0
        silent_ticks = 0  # counted, not timed, so that a suspended process sees no stall
        while not self._stopping:
            time.sleep(TICK_S)
            if error := self._relay.error:
                raise MidiconvError(f"Playing failed ({type(error).__name__}: {error}).") from error
            if samples != self._engine.tracker.samples:
                samples, silent_ticks = self._engine.tracker.samples, 0
                yield self.status()
            elif (silent_ticks := silent_ticks + 1) * TICK_S > STALL_S:
                raise MidiconvError(
                    f"No audio is coming from {self._source.name}: reconnect it and start again."
                )

    def status(self) -> Status:
        tracker = self._engine.tracker
        return Status(
            level_db=tracker.level_db,
            pitch=self._engine.articulator.pitch,
            channel=tracker.channel + 1,
            clipped=tracker.clipped,
            dropouts=self._source.dropouts,
        )

    def request_stop(self) -> None:
        """End `watch`. Safe in a signal handler."""
        self._stopping = True

    def close(self) -> None:
        """Release all notes and centre the bend, and only then let go of the audio device."""
        try:
            self._relay.stop()
        finally:
            self._output.silence()
            self._source.close()
            self._output.close()  # last, because it blocks the audio callback
