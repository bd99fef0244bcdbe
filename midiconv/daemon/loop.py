"""The main loop: ticks for the daemon, with signals, systemd and the control socket around it."""

import time
from collections.abc import Callable, Iterator

from midiconv.config.schema import Config
from midiconv.daemon.control import Command, ControlServer, Message
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from midiconv.daemon.notify import Notifier
from midiconv.daemon.preparing import must_prepare, prepare
from midiconv.daemon.programs import listing
from midiconv.daemon.signals import Signals
from midiconv.daemon.status import Status
from midiconv.daemon.watches.input import TICK_S
from midiconv.errors import MidiconvError
from midiconv.process import HangGuard


class MainLoop:
    def __init__(
        self, daemon: Daemon, load: Callable[[], Config], log: Log, notifier: Notifier
    ) -> None:
        self._daemon = daemon
        self._load = load
        self._log = log
        self._notifier = notifier
        self._control: ControlServer | None = None
        self._guard = HangGuard()
        self._tone: Message | None = None

    def run(self, signals: Signals) -> Iterator[Status]:
        """Start the daemon and yield its status every tick, until a signal says to stop."""
        daemon = self._daemon
        daemon.start()
        self._listen()
        self._notifier.ready()
        while not signals.stop_wanted():
            self._feed_guard()
            if signals.take_reload():
                self._reload()
            daemon.tick()
            if self._control:
                self._tone = None
                self._control.poll()
            status = daemon.status()
            doing = "Playing from" if status.state == "playing" else "Waiting for"
            self._notifier.status(f"{doing} {status.device}; MIDI: {status.port}")
            self._notifier.feed_watchdog()
            yield status
            time.sleep(TICK_S)

    def close(self) -> None:
        self._notifier.stopping()
        self._stop_listening()

    def _reload(self) -> None:
        self._notifier.reloading()
        socket = self._daemon.config.service.socket
        try:
            config = self._load()
            self._prepare(config)
            self._daemon.reload(config)
        except MidiconvError as error:
            if not self._daemon.rig.backend:
                raise  # not even the old port can be had
            self._log.warn(f"{error}\nThe old configuration stays.")
        else:
            if not self._control or socket != self._daemon.config.service.socket:
                self._listen()
            self._log.say("Reloaded the configuration.")
        self._notifier.ready()

    def _prepare(self, config: Config) -> None:
        if must_prepare(config):
            self._guard.feed(needed=False)
            with self._notifier.taking_long("Preparing the new settings"):
                prepare(config)
            self._feed_guard()

    def _feed_guard(self) -> None:
        backend = self._daemon.rig.backend
        self._guard.feed(needed=bool(backend and backend.can_hang))

    def _listen(self) -> None:
        self._stop_listening()
        commands: dict[str, Command] = {
            "status": self._status,
            "panic": self._panic,
            "preset": self._preset,
        }
        try:
            self._control = ControlServer(self._daemon.config.service.socket, commands)
        except MidiconvError as error:
            self._log.warn_once("control", str(error))

    def _stop_listening(self) -> None:
        control, self._control = self._control, None
        if control:
            control.close()

    def _status(self, request: Message) -> Message | None:
        """Unless the request turns `tuner` off, the answer waits for enough audio to measure."""
        daemon, watch, tone = self._daemon, self._daemon.rig.input, None
        if request.get("tuner", True) and watch.source and watch.playing:
            if not daemon.tuner.listen(watch.source):
                return None
            # Measured once a tick at most, however many clients ask.
            tone = self._tone = self._tone or daemon.tuner.facts(daemon.config)
        return {**vars(daemon.status()), "tuner": tone}

    def _panic(self, _request: Message) -> Message:
        self._daemon.panic()
        return {}

    def _preset(self, request: Message) -> Message:
        if "name" in request:
            self._daemon.choose_preset(str(request["name"]))
        return listing(self._daemon.config)
