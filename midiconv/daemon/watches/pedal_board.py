"""Keeping the pedal board connected, and lifting its pedals when it goes."""

import time
from collections.abc import Callable

from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.daemon.watches.input import WAITING
from midiconv.daemon.watches.port import CHECK_EVERY_S
from midiconv.devices.backend import ControlInput
from midiconv.errors import MidiconvError, Unavailable


class ControlWatch:
    """The guitar plays without pedals, so no trouble here is more than a warning."""

    def __init__(self, relay: Relay, log: Log, close_audio: Callable[[], None]) -> None:
        self._relay = relay
        self._log = log
        self._close_audio = close_audio
        self._senders: set[str] = set()
        self._board_was_there = False
        self._next_check = 0.0

    def tick(self, control: ControlInput | None) -> None:
        # A sender that has just pressed a pedal must be known before it vanishes.
        if self._relay.pedals or time.monotonic() >= self._next_check:
            self.tend(control)

    def tend(self, control: ControlInput | None) -> None:
        self._next_check = time.monotonic() + CHECK_EVERY_S
        if control is None:
            return
        try:
            control.tend(self._close_audio)
        except Unavailable as error:
            if self._board_was_there:
                self._relay.submit(self._relay.lift_pedals)
            self._board_was_there = False
            self._log.warn_once("pedals", f"control.connect: {error} {WAITING}")
        except MidiconvError as error:
            self._log.warn_once("pedals", f"Foot control: {error}")
        else:
            self._board_was_there = True
            if self._log.resolve("pedals"):
                self._log.say("The pedal board is connected.")
        # Listing ports is slow on some systems, and only a pedal that is down needs it.
        before, self._senders = self._senders, control.senders() if self._relay.pedals else set()
        if self._relay.pedals and before - self._senders:
            self._relay.submit(self._relay.lift_pedals)
