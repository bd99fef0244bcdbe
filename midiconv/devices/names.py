"""The names that the settings for devices and ports can take just now.

    python -m midiconv.devices.names BACKEND MIDI_API

prints them as JSON, by setting.
"""

import contextlib
import json
import sys
from collections.abc import Callable

from midiconv.config.schema import MidiConfig
from midiconv.devices.jack.client import jack_client
from midiconv.devices.jack.source import client_names
from midiconv.devices.midi.output import MidiOutput
from midiconv.devices.portaudio.device import Direction
from midiconv.devices.portaudio.listing import list_devices
from midiconv.errors import MidiconvError


def names_by_setting(backend: str, api: str) -> dict[str, object]:
    audio = _jack_clients if backend == "jack" else _portaudio_devices
    listers: dict[str, Callable[[], list[str]]] = {
        "audio.device": lambda: audio("input"),
        "monitor.device": lambda: audio("output"),
        "midi.connect": lambda: _midi_ports("jack" if backend == "jack" else api),
    }
    names, problems = {}, {}
    for key, lister in listers.items():
        try:
            names[key] = list(dict.fromkeys(lister()))
        except MidiconvError as error:
            names[key], problems[key] = [], str(error)
    return {"names": names, "problems": problems}


def _portaudio_devices(direction: Direction) -> list[str]:
    return [device.name for device in list_devices(direction)]


def _jack_clients(direction: Direction) -> list[str]:
    with jack_client() as client:
        return client_names(client, direction)


def _midi_ports(api: str) -> list[str]:
    with contextlib.closing(MidiOutput(MidiConfig.model_validate({"api": api}))) as output:
        return output.destinations()


if __name__ == "__main__":
    print(json.dumps(names_by_setting(*sys.argv[1:])))
