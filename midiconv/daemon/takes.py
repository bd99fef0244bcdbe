"""Keeping a recorder of takes attached to the relay."""

import os
from pathlib import Path

import platformdirs

from midiconv.config.schema import RecordConfig
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.daemon.recorder import TakeRecorder


def takes_folder(config: RecordConfig) -> Path:
    """With no setting, recording can still be switched on."""
    if config.directory:
        return Path(config.directory).expanduser().absolute()
    if given_by_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(given_by_systemd, "takes")
    return platformdirs.user_data_path("midiconv", appauthor=False) / "takes"


class Takes:
    def __init__(self, relay: Relay, log: Log) -> None:
        self._relay = relay
        self._log = log
        self._recorder: TakeRecorder | None = None
        self._switched: bool | None = None  # while running, as opposed to by the settings

    @property
    def is_on(self) -> bool:
        return bool(self._recorder and self._recorder.is_alive)

    @property
    def path(self) -> Path | None:
        """The take that is being written."""
        return self._recorder.path if self._recorder else None

    def switch(self, on: bool, config: RecordConfig) -> None:
        self._switched = on
        if on != self.is_on:
            self.restart(config)

    def restart(self, config: RecordConfig) -> None:
        self._relay.settle()  # so that the last note ends in the old take
        old, self._recorder = self._recorder, None
        if config.directory if self._switched is None else self._switched:
            config = config.model_copy(update={"directory": str(takes_folder(config))})
            engine = self._relay.engine
            greeting = engine.articulator.greeting()
            self._recorder = TakeRecorder(config, greeting, self._log.warn_later, engine.chords)
        self._relay.record = self._recorder.put if self._recorder else None
        if old:
            old.close()

    def renew_greeting(self) -> None:
        """An action for the relay."""
        if recorder := self._recorder:
            engine = self._relay.engine
            recorder.greet_with(engine.articulator.greeting(), engine.chords)

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()
