"""Keeping a recorder of takes attached to the relay."""

from pathlib import Path

from midiconv.config.schema import RecordConfig
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.daemon.recorder import TakeRecorder


class Takes:
    def __init__(self, relay: Relay, log: Log) -> None:
        self._relay = relay
        self._log = log
        self._recorder: TakeRecorder | None = None

    @property
    def path(self) -> Path | None:
        """The take that is being written."""
        return self._recorder.path if self._recorder else None

    def restart(self, config: RecordConfig) -> None:
        self._relay.settle()  # so that the last note ends in the old take
        old, self._recorder = self._recorder, None
        if config.directory:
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
