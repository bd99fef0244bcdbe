"""Keeping the MIDI port connected, and the synths behind it in step."""

import time
from collections import deque
from collections.abc import Callable

from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.daemon.watches.input import WAITING
from midiconv.devices.audience import Newcomer
from midiconv.devices.backend import Backend
from midiconv.errors import MidiconvError, Unavailable, quoted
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
        self._ungreeted: deque[Newcomer] = deque()

    def open(self, backend: Backend) -> None:
        """Open a new backend's port, or begin to wait. Raises what waiting would not mend."""
        self._was_open = False
        self._ungreeted.clear()
        self._tend(backend)

    def tick(self, backend: Backend) -> None:
        if time.monotonic() >= self._next_check:
            try:
                self._tend(backend)
            except MidiconvError as error:
                self._log.warn_once("port", str(error))
            self._tend_listeners(backend)
        if self._ungreeted:
            self._relay.submit(self._welcome)

    def _tend_listeners(self, backend: Backend) -> None:
        self._ungreeted.extend(
            [n for n in backend.take_newcomers() if n not in self._ungreeted.copy()]
        )
        if stalled := backend.stalled_listeners():
            self._log.warn_once(
                "listeners",
                f"{quoted(stalled)} stopped reading MIDI, and will be silenced on waking.",
            )
        elif self._log.resolve("listeners"):
            self._log.say("No MIDI listener is stalled any more.")

    def _welcome(self) -> None:
        """Greet the newcomers, without ending a note that the other listeners are playing."""
        relay, articulator = self._relay, self._relay.engine.articulator
        for _ in range(len(self._ungreeted)):
            newcomer = self._ungreeted.popleft()
            is_harmless = newcomer.is_private or newcomer.lost_messages or not articulator.is_mpe
            if not (is_harmless or articulator.at_rest):  # MPE's configuration stops notes
                self._ungreeted.append(newcomer)
                continue
            messages = articulator.welcome(newcomer.lost_messages)
            relay.echoes.note_sent([(0, 0, message) for message in messages])
            for message in messages:
                newcomer.send(message)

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
