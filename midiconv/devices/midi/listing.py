"""The names of MIDI ports."""

import re
from typing import Any

# RtMidi ends a name with a number that depends on what else is plugged in or running.
_NUMBERING = {"Windows MIDI": r" \d+$", "ALSA": r" \d+:\d+$"}


def rtmidi_names(client: Any) -> list[str]:
    """In RtMidi's order. It holds the interpreter's lock while it lists."""
    import rtmidi

    try:
        names = client.get_ports()
    except rtmidi.RtMidiError:  # one went away while they were being listed
        names = client.get_ports()
    return [name or "" for name in names]


def lasting_name(name: str, system: str) -> str:
    """The part of a port's name that outlasts a replug."""
    return re.sub(_NUMBERING[system], "", name) if system in _NUMBERING else name
