"""A late JACK cycle can lose a note-off, so the rest after a dropout gets All Notes Off."""

from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.watches.input import InputWatch
from midiconv.midi import protocol


class Sweeper:
    def __init__(self, relay: Relay, watch: InputWatch) -> None:
        self._relay = relay
        self._input = watch
        self._swept_dropouts = 0

    def tick(self) -> None:
        relay, dropouts = self._relay, self._input.dropouts
        if self._swept_dropouts == dropouts:
            return
        channels = relay.engine.articulator.channels
        messages = [protocol.control_change(each, protocol.ALL_NOTES_OFF, 0) for each in channels]

        def sweep() -> None:
            if relay.engine.articulator.at_rest and self._swept_dropouts != dropouts:
                self._swept_dropouts = dropouts
                relay.emit(messages)

        if relay.engine.articulator.at_rest and not self._input.stalled:
            relay.submit(sweep)
