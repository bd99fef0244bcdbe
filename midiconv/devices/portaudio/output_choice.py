"""Listing PortAudio's outputs and choosing one."""

from collections.abc import Sequence

from midiconv.devices.portaudio.listing import Device, choose_named, list_devices
from midiconv.errors import Unavailable

NO_OUTPUTS = "No audio output was found."
_JACK_HARDWARE = "system"


def list_outputs() -> list[Device]:
    return list_devices("output")


def choose_output(wanted: str, outputs: Sequence[Device], source: Device | None = None) -> Device:
    """The output whose name contains `wanted`; if that is empty, `source`'s own or the default."""
    if not outputs:
        raise Unavailable(NO_OUTPUTS)
    if wanted:
        return choose_named(wanted, outputs, "output")
    if source:
        # A JACK client's own inputs would feed the synth back into the tracker.
        own = _JACK_HARDWARE if source.system == "JACK" else source.name
        for device in outputs:
            if (device.name, device.system) == (own, source.system):
                return device
    return next((device for device in outputs if device.is_default), outputs[0])


def shares_clock(source: Device, output: Device) -> bool:
    """Whether one duplex stream can serve both."""
    return source.system == output.system and (
        source.system == "JACK" or source.name == output.name
    )
