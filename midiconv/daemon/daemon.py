"""The daemon: an audio input, the engine and a MIDI port, and what the main loop does to them."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from midiconv.config.presets import choose_preset
from midiconv.config.schema import Config
from midiconv.daemon.audio_thread.foot import FootControl
from midiconv.daemon.audio_thread.tap import TappedRelay
from midiconv.daemon.engines import (
    detectors_in,
    idle_engine,
    may_monitor,
    needs_new_engine,
    swap_engine,
    warm_detector,
    warm_monitor,
)
from midiconv.daemon.load import LoadMeter
from midiconv.daemon.log import Log
from midiconv.daemon.programs import programs
from midiconv.daemon.status import Status
from midiconv.daemon.takes import Takes
from midiconv.daemon.watches.input import InputWatch
from midiconv.daemon.watches.output import OutputWatch
from midiconv.daemon.watches.pedal_board import ControlWatch
from midiconv.daemon.watches.port import PortWatch
from midiconv.daemon.watches.sweep import Sweeper
from midiconv.devices.backend import Backend, JackDied
from midiconv.devices.choice import open_backend, port_settings
from midiconv.dsp.decibels import FLOOR_DB
from midiconv.errors import MidiconvError


class Daemon:
    """Making one compiles the engine; `start` then opens the port and the audio.

    Every method is for the main loop.
    """

    def __init__(
        self, config: Config, log: Log, backends: Callable[[Config], Backend] = open_backend
    ) -> None:
        self.config = config
        self.relay = TappedRelay(idle_engine(config), lambda _message: None)
        self.relay.stop()
        self.monitor = OutputWatch(self.relay, log)
        self.monitor.want(config.monitor.device if config.monitor.enabled else None)
        self.input = InputWatch(self.relay, log, self.monitor)
        self.backend: Backend | None = None
        self._port = PortWatch(self.relay, log, self.input.close)
        self._board = ControlWatch(self.relay, log, self.input.close)
        self._foot = FootControl(self.relay, config.control)
        self.relay.before_block = self._foot.poll
        self._chosen_preset: str | None = None  # while running, as opposed to by the settings
        self._load = LoadMeter(self.relay)
        self._log = log
        self._backends = backends
        self._takes = Takes(self.relay, log)
        self._sweeper = Sweeper(self.relay, self.input)
        self._voice_is_warm = config.monitor.enabled
        self._warm_detectors = {config.tracking.detector}
        self.prepare(config)
        self._began = time.monotonic()

    @property
    def _channels(self) -> list[int]:
        return self.relay.engine.articulator.channels

    def prepare(self, config: Config) -> None:
        """Compile what `config` and its presets could need, which can take many seconds."""
        for detector in detectors_in(config) - self._warm_detectors:
            warm_detector(detector)
            self._warm_detectors.add(detector)
        if self._needs_voice(config):
            warm_monitor(config)
            self._voice_is_warm = True

    def must_prepare(self, config: Config) -> bool:
        return self._needs_voice(config) or not detectors_in(config) <= self._warm_detectors

    def _needs_voice(self, config: Config) -> bool:
        return not self._voice_is_warm and may_monitor(config)

    def start(self) -> None:
        """Begin to play, or to wait for what is missing."""
        self._open()
        self._takes.restart(self.config.record)

    def tick(self) -> None:
        if error := self.relay.error:
            raise MidiconvError(f"Playing failed ({type(error).__name__}: {error}).") from error
        assert self.backend
        if not self.input.may_be_spinning():
            self._port.tick(self.backend)
            self._board.tick(self.backend.control)
        self.input.tick(self.backend, self.config)
        self.monitor.tick(self.backend, self.input.source)
        self._follow_foot()
        self.relay.follow(self.input.source)
        self._load.read()
        self._sweeper.tick()
        self._log.flush()

    def reload(self, config: Config) -> None:
        """Take new settings. A preset that was chosen while running stays, if it still exists."""
        chosen = self._chosen_preset
        if chosen is not None and chosen in config.presets:
            config = choose_preset(config, chosen)
        elif chosen is not None:
            self._log.warn(f'The preset "{chosen}" is gone. Changing to "{config.preset}".')
            chosen = None
        self.reconfigure(config)
        self._chosen_preset = chosen
        if self.monitor.is_missing and self.backend and self.backend.output_opens_with_input:
            self.input.close()  # the next tick scans for both
        if not self._takes.path:
            self._takes.restart(self.config.record)  # which revives one that a full disk stopped

    def choose_preset(self, name: str) -> None:
        self.reconfigure(choose_preset(self.config, name))
        self._chosen_preset = self.config.preset
        self._log.say(f"Preset: {self.config.preset}.")

    def reconfigure(self, config: Config) -> None:
        """Change only what differs. If that raises MidiconvError, the old settings are back."""
        old = self.config
        try:
            self._apply(config)
        except MidiconvError:
            with contextlib.suppress(MidiconvError):  # an input that was unusable before, too
                self._apply(old)
            if not self.backend:
                self._open()
            raise
        if config.record != old.record:
            self._takes.restart(self.config.record)

    def panic(self) -> None:
        self.relay.submit(self.relay.panic)

    def status(self) -> Status:
        engine, source = self.relay.engine, self.input.source
        playing = self.input.playing
        wanted_port = self.config.midi.connect or self.config.midi.port
        take = self._takes.path
        return Status(
            state="playing" if playing else "waiting",
            device=source.name if source else self.config.audio.device or "the default input",
            port=(self.backend and self.backend.port) or f'waiting for "{wanted_port}"',
            sample_rate=engine.sample_rate if playing else 0,
            block_size=self.relay.block_size if playing else 0,
            channel=engine.tracker.channel + 1,
            level_db=engine.tracker.level_db if playing else FLOOR_DB,
            clipped=self.relay.clipped,
            pitch=engine.articulator.pitch,
            load=self._load.mean if playing else 0.0,
            peak_load=self._load.peak if playing else 0.0,
            dropouts=self.input.dropouts,
            reconnects=self.input.reconnects + self._port.reconnects,
            recording=str(take) if take else None,
            uptime_s=time.monotonic() - self._began,
            preset=self.config.preset,
            monitor=self._monitor_status(),
            tuner=self._tuner_status,
        )

    def hush(self) -> None:
        """Release all notes and finish the take, without touching a device that may hang."""
        try:
            self.relay.stop()
        finally:
            if self.backend:
                self.backend.silence(self._channels)
            self._takes.close()
            self._log.flush()

    def close(self) -> None:
        """Release all notes and centre the bend, and only then let go of the audio device."""
        try:
            self.hush()
        finally:
            self._close_devices()

    def _follow_foot(self) -> None:
        if not self.input.source:
            self.relay.submit(self._foot.poll)  # no block will
        try:
            if (program := self._foot.take_program()) is not None:
                self._choose_program(program)
            if (moved := self._foot.take_moves(self.config)) != self.config:
                self.reconfigure(moved)
        except MidiconvError as error:
            if isinstance(error, JackDied) or not self.backend:
                raise
            self._log.warn_once("foot", f"{error}\nThe settings stay as they were.")

    def _choose_program(self, program: int) -> None:
        names = programs(self.config)
        if program < len(names):
            self.choose_preset(names[program])
        else:
            self._log.warn_once("foot", f"Program {program} has no preset: see `midiconv preset`.")

    def _open(self) -> None:
        if not self.backend:
            self.backend = self._backends(self.config)
            self.relay.send, self.relay.send_at = self.backend.send, self.backend.send_at
            self._port.open(self.backend)
            self._board.tend(self.backend.control)
            if self.backend.control:
                self._foot.receive = self.backend.control.receive
        if not self.input.source:
            self.input.open(self.backend, self.config)

    def _close_devices(self) -> None:
        self.input.close()
        self._foot.receive = lambda: None
        backend, self.backend = self.backend, None
        self.relay.send, self.relay.send_at = lambda _message: None, None
        if backend:
            backend.close()  # last, because it blocks the audio callback

    def _apply(self, config: Config) -> None:
        old = self.config
        self._choose_output(config)
        if self.backend and port_settings(config) != port_settings(old):
            self.relay.stop()
            self.relay.lift_pedals()
            self.backend.silence(self._channels)
            self._close_devices()
        elif config.audio != old.audio:
            self.input.close()
        if needs_new_engine(old, config):
            swap_engine(self.relay, self.input.source, old, config)
        elif config != old:
            self.relay.submit(lambda: self.relay.reconfigure(config))
        if _pedal_numbers(config) != _pedal_numbers(old):  # or their release would go unheard
            self.relay.submit(self.relay.lift_pedals)
        self.relay.submit(self._takes.renew_greeting)
        if config.monitor.enabled:
            self.relay.submit(self.relay.sound.fade_in)
        self.config, self._foot.config = config, config.control
        self._open()

    def _choose_output(self, config: Config) -> None:
        """An open output stays, silent, while a preset could want it again."""
        monitor = self.monitor
        wanted = config.monitor.device if config.monitor.enabled else None
        if wanted is None and may_monitor(config):
            wanted = monitor.device
        switched_off = self.config.monitor.enabled and not config.monitor.enabled
        reopens = config.audio != self.config.audio or port_settings(config) != port_settings(
            self.config
        )
        if wanted != monitor.device or switched_off or reopens:
            monitor.fade_out()
        if wanted != monitor.device and self.backend and self.backend.output_opens_with_input:
            self.input.close()
        monitor.want(wanted)

    def _tuner_status(self) -> dict[str, Any] | None:
        self.relay.follow(self.input.source)  # a preset may have changed it since the last tick
        return self.relay.tuner_facts(self.config) if self.input.playing else None

    def _monitor_status(self) -> str | None:
        if not self.config.monitor.enabled:
            return None
        return self.monitor.output.name if self.monitor.output else "waiting for an output"


def _pedal_numbers(config: Config) -> tuple[int | None, ...]:
    control = config.control
    return control.channel, control.sustain, control.hold, control.mute
