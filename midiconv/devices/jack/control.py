"""The MIDI input for pedals and program changes, as a port of the JACK backend's client."""

from collections import deque
from collections.abc import Callable
from typing import Any

from midiconv.config.schema import ControlConfig
from midiconv.devices.jack.library import jack_module
from midiconv.devices.midi.input import MAX_QUEUED
from midiconv.devices.midi.output import choose_port
from midiconv.errors import MidiconvError, Unavailable


class JackControl:
    """A ControlInput. The client's process callback must call `collect`."""

    def __init__(self, config: ControlConfig) -> None:
        self._config = config
        self._inbox: deque[bytes] = deque(maxlen=MAX_QUEUED)
        self._client: Any = None
        self._port: Any = None
        self._board = ""

    def attach(self, client: Any) -> None:
        """Move to a new client, or with None leave one that is closing or has lost its server."""
        self._client, self._port, self._board = client, None, ""

    def collect(self) -> None:
        if (port := self._port) is not None:
            for _, data in port.incoming_midi_events():
                self._inbox.append(bytes(data))

    def receive(self) -> bytes | None:
        return self._inbox.popleft() if self._inbox else None

    def senders(self) -> set[str]:
        port = self._port
        try:
            return set() if port is None else {other.name for other in port.connections}
        except jack_module().JackError:  # one went away while they were being listed
            return set()

    def tend(self, _close_audio: Callable[[], None]) -> None:
        if (client := self._client) is None:
            return
        if self._port is None:
            try:
                self._port = client.midi_inports.register(self._config.port)
            except jack_module().JackError as error:
                raise MidiconvError(
                    f'JACK refuses a MIDI input named "{self._config.port}": '
                    "give control.port a name that no other port of midiconv has."
                ) from error
        if self._config.connect and self._board not in self.senders():
            self._connect(client)

    def _connect(self, client: Any) -> None:
        gone, self._board = self._board, ""
        if gone:
            raise Unavailable(f'The MIDI port "{gone}" has gone.')
        ports = client.get_ports(is_midi=True, is_output=True)
        names = [port.name for port in ports if not client.owns(port)]
        name = names[choose_port(self._config.connect, names, "JACK")]
        if name not in self.senders():
            try:
                client.connect(name, self._port)
            except jack_module().JackError as error:
                raise Unavailable(f'The MIDI port "{name}" takes no connection yet.') from error
        self._board = name
