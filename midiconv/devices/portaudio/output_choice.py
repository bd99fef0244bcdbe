"""Listing PortAudio's outputs and choosing one."""

import re
from collections.abc import Sequence

from midiconv.devices.portaudio.device import PIPEWIRE, Device
from midiconv.devices.portaudio.listing import choose_default, choose_named, list_devices
from midiconv.errors import Unavailable

NO_OUTPUTS = "No audio output was found."
_JACK_HARDWARE = "system"
# Windows names a socket and then its interface: "Line (X)", "Speakers (X)". MME cuts names short.
_WINDOWS_SYSTEMS = ("MME", "Windows ")
_INTERFACE = re.compile(r" \((.+)")


def list_outputs() -> list[Device]:
    return list_devices("output")


def choose_output(wanted: str, outputs: Sequence[Device], source: Device | None = None) -> Device:
    """The output whose name contains `wanted`; if that is empty, `source`'s own or the default."""
    if not outputs:
        raise Unavailable(NO_OUTPUTS)
    if wanted:
        return choose_named(wanted, outputs, "output")
    if source and (own := [d for d in outputs if _belong_together(source, d)]):
        return min(own, key=lambda device: (device.name != source.name, not device.is_default))
    return choose_default(outputs)


def shares_clock(source: Device, output: Device) -> bool:
    """Whether one duplex stream can serve both."""
    if source.system != output.system:
        return False
    if source.system == PIPEWIRE:  # both halves of a stream would be sent to the same node
        return not source.node and not output.node
    return source.system == "JACK" or source.name == output.name


def _belong_together(source: Device, output: Device) -> bool:
    if source.system != output.system:
        return False
    if source.system == "JACK":  # a client's own inputs would feed the synth back to the tracker
        return output.name == _JACK_HARDWARE
    if source.system == PIPEWIRE:  # the default input goes with the default output
        return bool(source.node and source.card) and source.card == output.card
    if source.system.startswith(_WINDOWS_SYSTEMS):
        ours, theirs = _INTERFACE.search(source.name), _INTERFACE.search(output.name)
        if ours and theirs:
            return ours[1].startswith(theirs[1]) or theirs[1].startswith(ours[1])
    return source.name == output.name
