"""Listing an RtMidi client's ports, often, without holding up the audio."""

from pathlib import Path
from typing import Any

ALSA_CLIENTS = Path("/proc/asound/seq/clients")


class PortLister:
    """RtMidi holds the interpreter's lock while it lists, and ALSA makes it wait on the kernel.

    So on ALSA it is asked only when the kernel's own list has changed, which is read unlocked.
    """

    def __init__(self, system: str) -> None:
        self._watches_kernel = system == "ALSA"
        self._seen: list[bytes] = []
        self._names: list[str] = []

    def names(self, client: Any) -> list[str]:
        """In RtMidi's order."""
        seen = _alsa_ports() if self._watches_kernel else []
        if not seen or seen != self._seen:
            self._names, self._seen = _ask(client), seen
        return self._names


def _ask(client: Any) -> list[str]:
    import rtmidi

    try:
        names = client.get_ports()
    except rtmidi.RtMidiError:  # one went away while they were being listed
        names = client.get_ports()
    return [name or "" for name in names]


def _alsa_ports() -> list[bytes]:
    try:
        lines = ALSA_CLIENTS.read_bytes().splitlines()
    except OSError:
        return []
    return [line for line in lines if line.lstrip().startswith((b"Client ", b"Port "))]
