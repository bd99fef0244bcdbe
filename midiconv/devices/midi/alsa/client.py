"""A sequencer client whose reads and writes never wait.

alsa-midi's own classes retry a refused write for ever, and fail on a name that is not UTF-8. So
this calls the C functions, which that library offers too. Each releases the interpreter's lock.
"""

import errno
import select
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from alsa_midi import EventType, PortCaps, PortType, alsa, ffi

from midiconv.midi import protocol

Address = tuple[int, int]  # client and port

SUBSCRIBERS: Address = (alsa.SND_SEQ_ADDRESS_SUBSCRIBERS, alsa.SND_SEQ_ADDRESS_UNKNOWN)
_ANNOUNCER: Address = (alsa.SND_SEQ_CLIENT_SYSTEM, alsa.SND_SEQ_PORT_SYSTEM_ANNOUNCE)
_SENDS = PortCaps.READ | PortCaps.SUBS_READ
_TAKES = PortCaps.WRITE | PortCaps.SUBS_WRITE
_MIDI_TYPES = PortType.MIDI_GENERIC | PortType.SYNTH | PortType.APPLICATION
_FULL = (-errno.EAGAIN, -errno.ENOMEM)
_NOTE_EVENTS = {protocol.NOTE_ON: EventType.NOTEON, protocol.NOTE_OFF: EventType.NOTEOFF}


@dataclass(frozen=True)
class Port:
    address: Address
    name: str  # as RtMidi writes it
    sends: bool
    takes: bool


class Client:
    """A failure raises OSError, unless the method says otherwise."""

    def __init__(self, name: str) -> None:
        handle = ffi.new("snd_seq_t **")
        _check(
            alsa.snd_seq_open(handle, b"default", alsa.SND_SEQ_OPEN_DUPLEX, alsa.SND_SEQ_NONBLOCK)
        )
        self._handle = handle[0]
        alsa.snd_seq_set_client_name(self._handle, name.encode())
        self.id: int = alsa.snd_seq_client_id(self._handle)

    def close(self) -> None:
        alsa.snd_seq_close(self._handle)

    def add_output(self, name: str) -> int:
        kind = PortType.MIDI_GENERIC | PortType.APPLICATION
        return _check(alsa.snd_seq_create_simple_port(self._handle, name.encode(), _SENDS, kind))

    def connect(self, port: int, destination: Address) -> None:
        _check(alsa.snd_seq_connect_to(self._handle, port, *destination))

    def send(self, port: int, destination: Address, message: bytes | None) -> bool:
        """False if a receiver has no room. The others still get it, once. It never raises.

        None sends an event that is not MIDI, which synths ignore.
        """
        event = ffi.new("snd_seq_event_t *")
        event.queue = alsa.SND_SEQ_QUEUE_DIRECT
        event.source.port = port
        event.dest.client, event.dest.port = destination
        if message is None:
            event.type = EventType.USR9
        else:
            encode(message, event)
        return alsa.snd_seq_event_output_direct(self._handle, event) not in _FULL

    def hear_announcements(self) -> int:
        """Listen on a hidden port. Returns a descriptor that is readable when there is news."""
        hidden = PortCaps.WRITE | PortCaps.NO_EXPORT
        port = _check(alsa.snd_seq_create_simple_port(self._handle, b"announcements", hidden, 0))
        _check(alsa.snd_seq_connect_from(self._handle, port, *_ANNOUNCER))
        descriptor = ffi.new("struct pollfd *")
        _check(alsa.snd_seq_poll_descriptors(self._handle, descriptor, 1, select.POLLIN))
        return int(descriptor.fd)

    def new_connections(self) -> Iterator[tuple[Address, Address]]:
        """Read all announcements, and give the sender and receiver of each new connection."""
        event = ffi.new("snd_seq_event_t **")
        while (result := alsa.snd_seq_event_input(self._handle, event)) != -errno.EAGAIN:
            if result != -errno.ENOSPC:  # which only says that some were lost
                _check(result)
                if event[0].type == EventType.PORT_SUBSCRIBED:
                    link = event[0].data.connect
                    yield _address(link.sender), _address(link.dest)

    def ports(self) -> Iterator[Port]:
        """Every MIDI port. This waits for the kernel's workers."""
        client, port = _new("client_info"), _new("port_info")
        alsa.snd_seq_client_info_set_client(client, alsa.SND_SEQ_CLIENT_SYSTEM)
        while alsa.snd_seq_query_next_client(self._handle, client) >= 0:
            owner = _text(alsa.snd_seq_client_info_get_name(client))
            alsa.snd_seq_port_info_set_client(port, alsa.snd_seq_client_info_get_client(client))
            alsa.snd_seq_port_info_set_port(port, -1)
            while alsa.snd_seq_query_next_port(self._handle, port) >= 0:
                if alsa.snd_seq_port_info_get_type(port) & _MIDI_TYPES:
                    at = _address(alsa.snd_seq_port_info_get_addr(port))
                    name = f"{owner}:{_text(alsa.snd_seq_port_info_get_name(port))} {at[0]}:{at[1]}"
                    can = alsa.snd_seq_port_info_get_capability(port)
                    yield Port(at, name, can & _SENDS == _SENDS, can & _TAKES == _TAKES)

    def subscribers(self, sender: Address) -> list[Address]:
        query, found = _new("query_subscribe"), list[Address]()
        alsa.snd_seq_query_subscribe_set_client(query, sender[0])
        alsa.snd_seq_query_subscribe_set_port(query, sender[1])
        alsa.snd_seq_query_subscribe_set_type(query, alsa.SND_SEQ_QUERY_SUBS_READ)
        while alsa.snd_seq_query_port_subscribers(self._handle, query) >= 0:
            found.append(_address(alsa.snd_seq_query_subscribe_get_addr(query)))
            alsa.snd_seq_query_subscribe_set_index(query, len(found))
        return found


def encode(message: bytes, event: Any) -> None:
    """ALSA's encoder would cost the audio thread a second wait for the interpreter's lock."""
    kind, channel = message[0] & protocol.STATUS_MASK, message[0] & ~protocol.STATUS_MASK
    if kind in _NOTE_EVENTS:
        note, event.type = event.data.note, _NOTE_EVENTS[kind]
        note.channel, note.note, note.velocity = channel, message[1], message[2]
        return
    control = event.data.control
    control.channel = channel
    if kind == protocol.CONTROL_CHANGE:
        event.type, control.param, control.value = EventType.CONTROLLER, message[1], message[2]
    elif kind == protocol.PITCH_BEND:
        event.type = EventType.PITCHBEND
        control.value = (message[2] << 7 | message[1]) + protocol.MIN_BEND
    elif kind == protocol.CHANNEL_PRESSURE:
        event.type, control.value = EventType.CHANPRESS, message[1]
    else:
        event.type = EventType.NONE  # midiconv makes no other kind


def _new(kind: str) -> Any:
    pointer = ffi.new(f"snd_seq_{kind}_t **")
    _check(getattr(alsa, f"snd_seq_{kind}_malloc")(pointer))
    return ffi.gc(pointer[0], getattr(alsa, f"snd_seq_{kind}_free"))


def _address(address: Any) -> Address:
    return address.client, address.port


def _text(name: Any) -> str:
    return bytes(ffi.string(name)).decode(errors="replace")


def _check(result: int) -> int:
    if result < 0:
        raise OSError(-result, _text(alsa.snd_strerror(result)))
    return result
