"""`midiconv devices`."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import click

from midiconv.cli.console import counted
from midiconv.errors import MidiconvError

if TYPE_CHECKING:
    from midiconv.devices.portaudio.device import Device


@click.command()
def devices() -> None:
    """List the audio inputs and outputs, and the MIDI ports."""
    _section("Audio inputs (choose one with --device and part of its name)", _audio_inputs)
    click.echo()
    _section("Audio outputs (for --monitor; choose one with monitor.device)", _audio_outputs)
    click.echo()
    _section("MIDI ports (play one with --connect and part of its name)", _midi_ports)


def _section(title: str, lines: Callable[[], Iterator[str]]) -> None:
    click.secho(title, bold=True)
    try:
        for line in lines():
            click.echo(f"  {line}")
    except MidiconvError as error:
        click.echo(f"  {error}")


def _audio_inputs() -> Iterator[str]:
    from midiconv.devices.portaudio.listing import choose_input, list_inputs

    inputs = list_inputs()
    return _rows(inputs, choose_input("", inputs))


def _audio_outputs() -> Iterator[str]:
    from midiconv.devices.portaudio.output_choice import choose_output, list_outputs

    outputs = list_outputs()
    return _rows(outputs, choose_output("", outputs))


def _rows(devices: Sequence["Device"], default: "Device") -> Iterator[str]:
    width = max(len(device.name) for device in devices)
    for device in devices:
        facts = f"{device.system}, {counted(device.channels, 'channel')}, {device.sample_rate} Hz"
        facts += ", default" if device.label == default.label else ""
        yield f"{device.name:{width}}  {facts}"


def _midi_ports() -> Iterator[str]:
    from midiconv.config.schema import MidiConfig
    from midiconv.devices.midi.output import MidiOutput, systems

    with contextlib.closing(MidiOutput(MidiConfig())) as preferred:
        names = preferred.destinations()
    yield from (f"{name}  ({preferred.system})" for name in names)
    if not names:
        yield f"None yet on {preferred.system}. Start a synth or plug one in."
    for api in systems():
        config = MidiConfig.model_validate({"api": api})
        with contextlib.suppress(MidiconvError), contextlib.closing(MidiOutput(config)) as other:
            if other.system != preferred.system:
                for name in other.destinations():
                    yield f"{name}  ({other.system}, with --set midi.api={api})"
