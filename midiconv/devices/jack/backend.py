"""Audio in, MIDI out and the monitor's audio out, in one JACK callback."""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from midiconv.config.schema import AudioConfig, ControlConfig, MidiConfig
from midiconv.devices.audience import Newcomer
from midiconv.devices.audio_output import EARS, AudioOutput
from midiconv.devices.audio_source import AudioSource
from midiconv.devices.jack.control import JackControl
from midiconv.devices.jack.library import is_pipewire, jack_module, open_client
from midiconv.devices.jack.listeners import JackListeners
from midiconv.devices.jack.output import JackOutput, find_destinations
from midiconv.devices.jack.pulse import Pulse
from midiconv.devices.jack.source import JackSource
from midiconv.devices.midi.output import SETTLE_S, choose_port
from midiconv.devices.pipewire.requests import block_request
from midiconv.devices.quiet import quiet_libraries
from midiconv.errors import Unavailable
from midiconv.midi import protocol

NO_SERVER = "No JACK server is running: start one, or under PipeWire use `pw-jack midiconv run`."
# Far more than one cycle makes. It only bounds the queue while the server stands still.
MAX_QUEUED = 4096
FLUSH_TIMEOUT_S = 1.0


class JackBackend:
    """A Backend. It joins the server when there is one, and again after a restart."""

    retry_s = 0.25
    can_hang = False
    output_opens_with_input = False

    def __init__(
        self,
        config: MidiConfig,
        control: ControlConfig | None = None,
        block_size: int = AudioConfig().block_size,
    ) -> None:
        self._block_size = block_size
        self._pulse: Pulse | None = None  # only under PipeWire
        self.port = ""
        self.send_at: Callable[[bytes, int], None] | None = self._queue
        self._jack = jack_module()
        self.control = JackControl(control) if control else None
        self._config = config
        self._listeners = JackListeners(self.send)
        self._outbox: deque[tuple[bytes, int]] = deque(maxlen=MAX_QUEUED)
        self._client: Any = None
        self._midi: Any = None
        self._source: JackSource | None = None
        self._output: JackOutput | None = None
        self._ears: tuple[Any, ...] = ()  # the monitor's ports, once it has been on
        self._destination = ""
        self._server_died = False

    def send(self, message: bytes) -> None:
        self._queue(message, 0)

    def tend_port(self, close_audio: Callable[[], None]) -> bool:
        if self._client is not None and self._pulse and self._pulse.has_stopped():
            self._on_shutdown(None, "")
        if self._server_died:
            if self._source and self._source.is_open:
                return False  # the input's watch is about to find out
            self.close()
        if self._client is None:
            self._join()
        if self._config.connect:
            return self._tend_connection()
        opened, self.port = not self.port, f'port "{self._midi.name}" (JACK)'
        return opened

    def take_newcomers(self) -> list[Newcomer]:
        return self._listeners.take_newcomers(self._destination)

    def stalled_listeners(self) -> list[str]:
        return []  # JACK queues nothing for a client

    def find_source(self, config: AudioConfig) -> AudioSource:
        if self._client is None or self._server_died:
            raise Unavailable(NO_SERVER)
        self._source = JackSource(self._client, config)
        return self._source

    def plan_output(self, wanted: str, source: AudioSource) -> None:
        """Ports can be added at any time."""

    def open_output(self, wanted: str, source: AudioSource) -> AudioOutput:
        if self._client is None or self._server_died:
            raise Unavailable(NO_SERVER)
        try:
            while len(self._ears) < EARS:
                self._ears += (self._client.outports.register(f"out_{len(self._ears) + 1}"),)
        except self._jack.JackError as error:
            raise Unavailable("JACK has no room for the monitor's ports.") from error
        destinations = find_destinations(self._client, wanted)
        self._output = JackOutput(self._client, self._ears, destinations)
        return self._output

    def silence(self, channels: Iterable[int]) -> None:
        if self._client is None:
            return
        for channel in channels:
            for message in protocol.silence(channel):
                self.send(message)
        deadline = time.monotonic() + FLUSH_TIMEOUT_S
        while self._outbox and not self._server_died and time.monotonic() < deadline:
            time.sleep(SETTLE_S / 10)
        time.sleep(SETTLE_S)

    def close(self) -> None:
        client, self._client = self._client, None
        self.port = self._destination = ""
        self._attach_control(None)
        if client is not None:
            with quiet_libraries():
                if not self._server_died:
                    client.deactivate()
                client.close()
        self._source = self._output = None
        self._ears = ()
        self._server_died = False

    def _join(self) -> None:
        self._pulse = Pulse() if is_pipewire() else None
        request = block_request(self._block_size) if is_pipewire() else contextlib.nullcontext()
        try:
            with quiet_libraries(), request:
                client = self._client = open_client(self._config.port)
                self._midi = client.midi_outports.register(self._config.port)
                self._outbox.clear()
                client.set_process_callback(self._process)
                self._listeners.follow(client, self._midi)
                client.set_xrun_callback(self._on_xrun)
                client.set_shutdown_callback(self._on_shutdown)
                client.activate()
        except self._jack.JackError as error:
            self.close()
            raise Unavailable(NO_SERVER) from error
        self._attach_control(client)

    def _attach_control(self, client: Any) -> None:
        if self.control:
            self.control.attach(client)

    def _tend_connection(self) -> bool:
        if self.port:
            if self._destination in (port.name for port in self._midi.connections):
                return False
            self.port = ""
            raise Unavailable(f'The MIDI port "{self._destination}" has gone.')
        ports = self._client.get_ports(is_midi=True, is_input=True)
        names = [port.name for port in ports if not self._client.owns(port)]
        name = names[choose_port(self._config.connect, names, "JACK")]
        if name not in (port.name for port in self._midi.connections):
            try:
                self._client.connect(self._midi, name)
            except self._jack.JackError as error:
                raise Unavailable(f'The MIDI port "{name}" takes no connection yet.') from error
            time.sleep(SETTLE_S)
        self._destination, self.port = name, f'connected to "{name}" (JACK)'
        return True

    def _queue(self, message: bytes, frame: int) -> None:
        self._outbox.append((message, frame))

    def _process(self, frames: int) -> None:
        self._midi.clear_buffer()
        for port in self._ears:
            port.get_array().fill(0)
        if self.control:
            self.control.collect()
        if source := self._source:
            source.deliver(frames)
        outbox, offset = self._outbox, 0
        if outbox:
            with contextlib.suppress(self._jack.JackError):  # full: the rest go in the next cycle
                while outbox:
                    message, frame = outbox[0]
                    offset = min(max(offset, frame), frames - 1)  # JACK wants them in order
                    self._midi.write_midi_event(offset, message)
                    outbox.popleft()
        client, pulse = self._client, self._pulse
        if client is not None and pulse and pulse.beat(frames, client.last_frame_time):
            self._on_xrun(0)

    def _on_xrun(self, _delay_us: float) -> None:
        if source := self._source:
            source.dropouts += 1

    def _on_shutdown(self, _status: object, _reason: str) -> None:
        self._server_died = True
        self._attach_control(None)
        if source := self._source:
            source.server_died = True
        if output := self._output:
            output.server_died = True
