"""Putting a note's first pressure and CC 74 ahead of its note-on, where MPE synths read them."""

from midiconv.midi import protocol
from midiconv.midi.protocol import CHANNEL_PRESSURE, CONTROL_CHANGE, STATUS_MASK, TimedMessage

_TIMBRE = 74


def lead_notes(notes: list[TimedMessage], controllers: list[TimedMessage]) -> list[TimedMessage]:
    """Join the messages of one moment. One that moves takes the times of the note that it leads."""
    joined: list[TimedMessage] = []
    for sent, played, message in notes:
        if protocol.is_note_on(message):
            channel = message[0] & ~STATUS_MASK
            joined += [(sent, played, m) for _, _, m in controllers if _leads(m, channel)]
            controllers = [each for each in controllers if not _leads(each[2], channel)]
        joined.append((sent, played, message))
    return joined + controllers


def _leads(message: bytes, channel: int) -> bool:
    is_timbre = message[0] == CONTROL_CHANGE | channel and message[1] == _TIMBRE
    return is_timbre or message[0] == CHANNEL_PRESSURE | channel
