"""Keeping the MIDI port connected, and the synth behind it in step."""

import time
from collections.abc import Callable

from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.daemon.watches.input import WAITING
from midiconv.devices.backend import Backend
from midiconv.errors import MidiconvError, Unavailable
from midiconv.midi import protocol

CHECK_EVERY_S = 0.2


class PortWatch:
    def __init__(self, relay: Relay, log: Log, close_audio: Callable[[], None]) -> None:
        self.reconnects = 0
        self._relay = relay
        self._log = log
        self._close_audio = close_audio
        self._was_open = False
        self._next_check = 0.0

    def open(self, backend: Backend) -> None:
        """Open a new backend's port, or begin to wait. Raises what waiting would not mend."""
        self._was_open = False
        self._tend(backend)

    def tick(self, backend: Backend) -> None:
        if time.monotonic() >= self._next_check:
            try:
                self._tend(backend)
            except MidiconvError as error:
                self._log.warn_once("port", str(error))

    def _tend(self, backend: Backend) -> None:
        self._next_check = time.monotonic() + CHECK_EVERY_S
        try:
            if not backend.tend_port(self._close_audio):
                return
        except Unavailable as error:
            self._log.warn_once("port", f"{error} {WAITING}")
            return
        # A synth whose cable was pulled in the middle of a note is still sounding it.
        silence_first = self._was_open
        self._relay.submit(lambda: self._greet(silence_first))
        self.reconnects += self._was_open
        self._was_open = True
        if self._log.resolve("port"):
            self._log.say(f"MIDI: {backend.port}.")

    def _greet(self, silence_first: bool) -> None:
        relay = self._relay
        relay.release()
        if silence_first:
            for channel in relay.engine.articulator.channels:
                relay.emit(protocol.silence(channel))
        relay.emit(relay.engine.articulator.greeting())
        relay.restore_pedals()
