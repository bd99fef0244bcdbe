"""`midiconv calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from midiconv.cli.console import warn
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.errors import MidiconvError
from midiconv.process import limit_exit_time

if TYPE_CHECKING:
    from midiconv.config.schema import Config
    from midiconv.setup.calibration import Takes

# Time to read the first prompt and get a hand on the strings.
SETTLE_S = 2.0
SILENCE_S = 2.0


@click.command(short_help="Set the input, gate and velocity from your playing.")
@click.option(
    "--seconds",
    type=click.IntRange(2, 60),
    default=8,
    show_default=True,
    help="How long to listen to each kind of pluck.",
)
@click.option("--dry-run", is_flag=True, help="Report, but save nothing.")
@setting_options("device", "channel")
def calibrate(seconds: int, dry_run: bool, settings: SettingOptions) -> None:
    """Listen to your playing, and save the input, gate and velocity range."""
    from midiconv.config.loading import user_file
    from midiconv.config.saving import check_writable
    from midiconv.setup.calibration import measure, settings_for
    from midiconv.setup.report import advice, facts

    config, sources = settings.load()
    flagged = {key for key, source in sources.items() if source.startswith("--")}
    if config.audio.strings > 1:
        raise MidiconvError(
            "Calibration is for one input, and would replace the list in audio.channel. "
            "For a divided pickup, set the gate and the velocity range in the file."
        )
    channel = config.audio.inputs_needed if "audio.channel" in flagged else None
    target = settings.file or user_file()
    if not dry_run:
        check_writable(target)
    try:
        takes = _listen(config, channel, seconds)
        measured = measure(takes, config, channel)
        click.echo("".join(f"\n{name:9} {fact}" for name, fact in facts(measured).items()) + "\n")
        for line in advice(measured):
            warn(line)
        found = settings_for(measured)
    except MidiconvError as error:
        raise MidiconvError(f"{error}\nNothing was saved.") from error
    for key, value in found.items():
        click.echo(f"{key} = {value}")
    if dry_run:
        click.echo("Nothing was saved.")
        return
    _save(target, found, settings.config_file())
    if "audio.device" in flagged:
        click.echo(f'These suit "{config.audio.device}": set audio.device, or give --device again.')


def _listen(config: "Config", channel: int | None, seconds: int) -> "Takes":
    from midiconv.daemon.control import playing_daemon
    from midiconv.devices.audio_source import Stalled
    from midiconv.setup.calibration import Takes
    from midiconv.setup.listening import open_tap

    daemon = playing_daemon(config.service.socket)
    try:
        with open_tap(config.audio, every_input=not channel) as tap:
            click.echo(f"Listening to {tap.name}.")
            if daemon and daemon["device"] != tap.name:
                warn(f"The running midiconv holds {daemon['device']}: stop it to calibrate that.")
            click.echo("1/3 Silence: turn the instrument's volume up and mute the strings.")
            tap.record(SETTLE_S)
            silence = tap.record(SILENCE_S)
            click.echo(f"2/3 Soft: pluck single notes gently, on several strings, for {seconds} s.")
            soft = tap.record(seconds)
            click.echo(f"3/3 Hard: now pluck as hard as you ever do, for {seconds} s.")
            return Takes(silence, soft, tap.record(seconds), tap.sample_rate)
    except Stalled:
        limit_exit_time()
        raise
    except MidiconvError as error:
        if daemon:
            raise MidiconvError(
                f"{error}\nThe running midiconv holds {daemon['device']}: stop it first "
                "(sudo systemctl stop midiconv, or systemctl --user stop midiconv)."
            ) from error
        raise


def _save(target: Path, found: dict[str, object], in_force: Path | None) -> None:
    from midiconv.config.saving import save_settings

    save_settings(target, found, base=in_force)
    click.echo(f"Saved in {target}. Reload or restart a running midiconv to apply them.")
    if in_force not in (None, target):
        click.echo(
            f"That file starts as a copy of {in_force}, which is unchanged. The system service "
            f"still reads that one: calibrate it with sudo and --config {in_force}."
        )
