"""Dating an engine's messages in seconds, for a file or a caller."""

from midiconv.engine import Engine
from midiconv.midi.ordering import WAIT_S, PlayedOrder
from midiconv.midi.protocol import Dated, TimedMessage, Timing


class Dater:
    """With chords in played timing, it holds messages back to put them in order."""

    def __init__(self, engine: Engine, timing: Timing) -> None:
        self._engine = engine
        self._timing = timing
        self._order = PlayedOrder() if engine.chords and timing == "played" else None

    def take(self, messages: list[TimedMessage]) -> list[Dated]:
        """Take all that the engine has given so far, and give what is ready."""
        if not self._order:
            return self._engine.in_seconds(messages, self._timing)
        rate = self._engine.sample_rate
        # So limited, a date does not depend on where a block happened to end.
        dated = [(max(played / rate, sent / rate - WAIT_S), m) for sent, played, m in messages]
        return self._order.take(dated, self._engine.tracker.samples / rate)

    def finish(self) -> list[Dated]:
        """End whatever sounds, and give the rest."""
        ready = self.take(self._engine.finish())
        return ready + self._order.finish() if self._order else ready
