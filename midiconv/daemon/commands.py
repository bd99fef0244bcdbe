"""What the daemon answers on its control socket."""

from typing import TypeVar

from midiconv.daemon.control import Command, Message
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.editing import Editor
from midiconv.daemon.programs import listing
from midiconv.daemon.survey import Survey
from midiconv.daemon.takes import takes_folder
from midiconv.errors import ConfigError

Value = TypeVar("Value")


class Commands:
    def __init__(self, daemon: Daemon, editor: Editor) -> None:
        self._daemon = daemon
        self._editor = editor
        self._survey = Survey()
        self._tone: Message | None = None
        self.table: dict[str, Command] = {
            "status": self._status,
            "panic": self._panic,
            "preset": self._preset,
            "settings": lambda _request: editor.facts(),
            "set": self._set,
            "drop": self._drop,
            "save": self._save,
            "mute": self._mute,
            "record": self._record,
            "devices": lambda _request: self._survey.answer(daemon.config),
        }

    def tick(self) -> None:
        self._tone = None

    def _status(self, request: Message) -> Message | None:
        """Unless the request turns `tuner` off, the answer waits for enough audio to measure."""
        daemon, watch, tone = self._daemon, self._daemon.rig.input, None
        if request.get("tuner", True) and watch.source and watch.playing:
            if daemon.tuner.listen(watch.source):
                # Measured once a tick at most, however many clients ask.
                tone = self._tone = self._tone or daemon.tuner.facts(daemon.config)
            elif request.get("wait", True):
                return None
        edits = {"unsaved": self._editor.unsaved, "revision": self._editor.revision}
        return {**vars(daemon.status()), "notes": self._notes(), **edits, "tuner": tone}

    def _notes(self) -> list[Message]:
        articulator = self._daemon.rig.relay.engine.articulator
        return [
            {
                "string": heard.string,
                "key": heard.semitone,
                "pitch": heard.pitch,
                "velocity": voice.velocity if voice else 0,
                "attack": voice.attacks if voice else 0,
            }
            for heard, voice in zip(articulator.heard, articulator.voices, strict=True)
            if heard
        ]

    def _panic(self, _request: Message) -> Message:
        self._daemon.panic()
        return {}

    def _preset(self, request: Message) -> Message:
        if "name" in request:
            self._daemon.choose_preset(str(request["name"]))
        return listing(self._daemon.config)

    def _set(self, request: Message) -> Message:
        self._editor.change(_argument(request, "changes", dict))
        return self._editor.facts()

    def _drop(self, _request: Message) -> Message:
        self._editor.drop()
        return self._editor.facts()

    def _save(self, request: Message) -> Message:
        warnings = self._editor.save(_argument(request, "name", str), request.get("start") is True)
        return {**self._editor.facts(), "warnings": warnings}

    def _mute(self, request: Message) -> Message:
        self._daemon.mute(_argument(request, "on", bool))
        return {"muted": self._daemon.status().muted}

    def _record(self, request: Message) -> Message:
        takes, config = self._daemon.rig.takes, self._daemon.config.record
        if "on" in request:
            takes.switch(_argument(request, "on", bool), config)
        return {"records": takes.is_on, "folder": str(takes_folder(config))}


def _argument(request: Message, name: str, kind: type[Value]) -> Value:
    value = request.get(name)
    if not isinstance(value, kind):
        words = {dict: "a table of settings", str: "text", bool: "true or false"}[kind]
        raise ConfigError(f'"{name}" must be {words}.')
    return value
