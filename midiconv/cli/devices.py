"""`midiconv devices`."""

import contextlib
from collections.abc import Callable, Iterator

import click

from midiconv.cli.console import counted
from midiconv.errors import MidiconvError


@click.command()
def devices() -> None:
    """List the audio inputs and the MIDI ports."""
    _section("Audio inputs (choose one with --device and part of its name)", _audio_inputs)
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
    from midiconv.audio.devices import choose_input, list_inputs

    inputs = list_inputs()
    default = choose_input("", inputs)
    width = max(len(device.name) for device in inputs)
    for device in inputs:
        facts = f"{device.system}, {counted(device.channels, 'channel')}, {device.sample_rate} Hz"
        yield f"{device.name:{width}}  {facts}{', default' if device is default else ''}"


def _midi_ports() -> Iterator[str]:
    from midiconv.config.schema import MidiConfig
    from midiconv.midi.ports import MidiOutput, systems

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
