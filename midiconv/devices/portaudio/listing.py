"""Listing PortAudio's devices and choosing an input."""

import contextlib
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from midiconv.devices.matching import matching
from midiconv.devices.quiet import quiet_libraries
from midiconv.errors import MidiconvError, Unavailable, quoted

NO_INPUTS = (
    "No audio input was found: plug in an interface, close any program that is using it, "
    "and on Linux check that you are in the audio group."
)
_JACK = "JACK Audio Connection Kit"

Direction = Literal["input", "output"]


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    system: str  # ALSA, JACK, Core Audio and so on
    channels: int
    sample_rate: int
    latency_s: float
    is_default: bool

    @property
    def label(self) -> str:
        return f'"{self.name}" ({self.system})'


def sounddevice() -> Any:
    """The sounddevice module. Importing it loads PortAudio and scans for devices."""
    try:
        with quiet_libraries():
            import sounddevice
    except OSError as error:
        raise MidiconvError(
            "PortAudio is missing: install it (Debian: sudo apt install libportaudio2)."
        ) from error
    except Exception as error:  # its own error class is out of reach when the import fails
        raise _not_started(error) from error
    return sounddevice


def rescan() -> None:
    """Renew the list of devices, which PortAudio makes only at its start. Close streams first."""
    import_scans = "sounddevice" not in sys.modules
    portaudio = sounddevice()
    if import_scans:
        return
    let_go()
    try:
        with quiet_libraries():
            portaudio._initialize()
    except portaudio.PortAudioError as error:
        raise _not_started(error) from error


def let_go() -> None:
    """Stop PortAudio until the next `rescan`."""
    portaudio = sys.modules.get("sounddevice")
    if portaudio and portaudio._initialized:
        with quiet_libraries(), contextlib.suppress(portaudio.PortAudioError):
            portaudio._terminate()


def sound_cards() -> set[tuple[str, int]]:
    """A cheap sign, on Linux, of when to rescan: it changes with ALSA's devices or their access."""
    try:
        with os.scandir("/dev/snd") as entries:
            return {(entry.name, entry.stat().st_ctime_ns) for entry in entries}
    except OSError:
        return set()


def _not_started(error: Exception) -> Unavailable:
    return Unavailable(
        f"PortAudio does not start ({error}): check that the sound server is running."
    )


def list_inputs() -> list[Device]:
    return list_devices("input")


def list_devices(direction: Direction) -> list[Device]:
    portaudio = sounddevice()
    systems = [api["name"].replace(_JACK, "JACK") for api in portaudio.query_hostapis()]
    return [
        Device(
            index=device["index"],
            name=device["name"],
            system=systems[device["hostapi"]],
            channels=device[f"max_{direction}_channels"],
            sample_rate=round(device["default_samplerate"]),
            latency_s=device[f"default_low_{direction}_latency"],
            is_default=device["index"] == portaudio.default.device[direction],
        )
        for device in portaudio.query_devices()
        if device[f"max_{direction}_channels"] > 0
    ]


def choose_input(wanted: str, inputs: Sequence[Device]) -> Device:
    """The input whose name contains `wanted`, or the default one if that is empty."""
    if not inputs:
        raise Unavailable(NO_INPUTS)
    if not wanted:
        return next((device for device in inputs if device.is_default), inputs[0])
    return choose_named(wanted, inputs, "input")


def choose_named(wanted: str, devices: Sequence[Device], direction: Direction) -> Device:
    names = [device.name for device in devices]
    found = [devices[index] for index in matching(wanted, names)]
    if not found:
        raise Unavailable(
            f'No {direction} matches "{wanted}". {direction.title()}s: {quoted(names)}. '
            "A device in use by another program is not listed."
        )
    # Windows lists each interface once per driver system, and they differ in delay.
    quickest = min(found, key=lambda device: device.latency_s)
    rivals = {device.name for device in found if device.system == quickest.system}
    if len(rivals) > 1:
        raise MidiconvError(
            f'"{wanted}" matches several {direction}s: {quoted(sorted(rivals))}. '
            "Give more of the name."
        )
    return quickest
