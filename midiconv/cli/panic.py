"""`midiconv panic`."""

import click

from midiconv.cli.options import SettingOptions, setting_options
from midiconv.daemon.control import ask


@click.command()
@setting_options()
def panic(settings: SettingOptions) -> None:
    """Have the running daemon silence its synth."""
    ask(settings.socket(), "panic")
    click.echo("All notes are released.")
