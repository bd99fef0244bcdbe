"""Who listens on the MIDI port, as far as the system can tell."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Newcomer:
    """A listener that has not heard what a synth must know before it plays."""

    send: Callable[[bytes], None]  # safe on the audio thread
    is_private: bool  # no other listener hears what `send` sends
    lost_messages: bool = False  # so it may be sounding a note that has ended
