"""Listing PortAudio's devices and choosing an input."""

import contextlib
import functools
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from midiconv.devices.matching import matching
from midiconv.devices.pipewire.graph import Graph, read_graph
from midiconv.devices.portaudio.device import PIPEWIRE, WASAPI, Device, Direction
from midiconv.devices.portaudio.pipewire_devices import find_gateway, with_nodes
from midiconv.devices.quiet import quiet_libraries
from midiconv.errors import MidiconvError, Unavailable, quoted

NO_INPUTS = (
    "No audio input was found: plug in an interface, close any program that is using it, "
    "and on Linux check that you are in the audio group."
)
_JACK = "JACK Audio Connection Kit"
# Windows lists each interface once per driver system, and MME glitches in small blocks. A card
# that is opened behind PipeWire's back is lost to the synth. ASIO is listed only on request.
_PREFERRED_SYSTEMS = (PIPEWIRE, WASAPI, "ASIO")
_LOOPBACK = "[Loopback]"  # WASAPI can list each output as an input too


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
    _graph.cache_clear()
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
    if not portaudio._initialized:  # it has been let go
        rescan()
    apis = portaudio.query_hostapis()
    systems = [api["name"].replace(_JACK, "JACK") for api in apis]
    default = portaudio.default.device[direction]  # on Windows, MME's
    if WASAPI in systems:
        default = apis[systems.index(WASAPI)][f"default_{direction}_device"]
    devices = [
        Device(
            index=device["index"],
            name=device["name"],
            system=systems[device["hostapi"]],
            channels=device[f"max_{direction}_channels"],
            sample_rate=round(device["default_samplerate"]),
            latency_s=device[f"default_low_{direction}_latency"],
            is_default=device["index"] == default,
        )
        for device in portaudio.query_devices()
        if device[f"max_{direction}_channels"] > 0
    ]
    if (gateway := find_gateway(devices)) and (graph := _graph()):
        return with_nodes(devices, gateway, graph, direction)
    return devices


@functools.cache
def _graph() -> Graph | None:
    """As old as PortAudio's own list."""
    return read_graph()


def choose_input(wanted: str, inputs: Sequence[Device]) -> Device:
    """The input whose name contains `wanted`, or the default one if that is empty."""
    if not inputs:
        raise Unavailable(NO_INPUTS)
    return choose_named(wanted, inputs, "input") if wanted else choose_default(inputs)


def choose_default(devices: Sequence[Device]) -> Device:
    return _unpinned(next((device for device in devices if device.is_default), devices[0]))


def choose_named(wanted: str, devices: Sequence[Device], direction: Direction) -> Device:
    entries = [(device.name, device) for device in devices]
    entries += [(alias, _unpinned(device)) for device in devices for alias in device.aliases]
    found = [entries[index][1] for index in matching(wanted, [name for name, _ in entries])]
    if not found:
        raise Unavailable(
            f'No {direction} matches "{wanted}". '
            f"{direction.title()}s: {quoted([device.name for device in devices])}. "
            "A device in use by another program is not listed."
        )
    found = [device for device in found if not device.name.endswith(_LOOPBACK)] or found
    best = min(found, key=lambda d: (d.system not in _PREFERRED_SYSTEMS, d.latency_s))
    rivals = {device.name for device in found if device.system == best.system}
    if len(rivals) == 1:
        return best
    cards = [device for device in found if device.system == "ALSA" and "(hw:" in device.name]
    if best.system == PIPEWIRE and len(cards) == 1:  # PipeWire has split it into its sockets
        return cards[0]
    raise MidiconvError(
        f'"{wanted}" matches several {direction}s: {quoted(sorted(rivals))}. Give more of the name.'
    )


def _unpinned(device: Device) -> Device:
    """Whoever asks for PipeWire's default gets it, wherever the desktop moves it."""
    return replace(device, node="") if device.node and device.is_default else device
