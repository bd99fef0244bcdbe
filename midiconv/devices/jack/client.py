"""A short-lived JACK client, for setting up with `audio.backend = "jack"`."""

import contextlib
from collections.abc import Iterator
from typing import Any

from midiconv.devices.jack.library import jack_module, open_client
from midiconv.devices.quiet import quiet_libraries
from midiconv.errors import MidiconvError


@contextlib.contextmanager
def jack_client() -> Iterator[Any]:
    """Not yet active, so that a process callback can be set."""
    jack = jack_module()
    try:
        with quiet_libraries():
            client = open_client("midiconv-setup")
    except jack.JackError as error:
        raise MidiconvError(
            "No JACK server is running: start one, or under PipeWire put `pw-jack` before "
            "the command."
        ) from error
    try:
        yield client
    finally:
        with quiet_libraries():
            client.deactivate()
            client.close()
