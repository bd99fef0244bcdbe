"""`midiconv preset`."""

import click

from midiconv.cli.console import warn
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.daemon.control import NotRunning, ask
from midiconv.errors import ConfigError


@click.command()
@click.argument("name", required=False)
@setting_options()
def preset(name: str | None, settings: SettingOptions) -> None:
    """Switch the running daemon to a preset, or list them.

    The list gives each preset's program number, and marks the one in force.
    """
    from midiconv.config.presets import no_such_preset
    from midiconv.daemon.programs import listing

    path = settings.socket()
    try:
        facts = ask(path, "preset")
    except NotRunning:
        if name is not None:
            raise
        facts = listing(settings.load().config)
        warn("midiconv is not running. The mark shows the preset that it would start with.")
    if name is None:
        for each, programs in facts["programs"].items():
            mark = "*" if each == facts["preset"] else " "
            numbers = f"program {', '.join(map(str, programs))}" if programs else ""
            click.echo(f"{mark} {each:12} {numbers}".rstrip())
    elif name.strip().lower() in facts["programs"]:
        click.echo(f"Preset: {ask(path, 'preset', name=name)['preset']}.")
    else:
        raise ConfigError(no_such_preset(name, facts["programs"]))
