"""`midiconv bench`."""

import click

from midiconv.cli.options import SettingOptions, setting_options


@click.command(short_help="Measure speed and memory on this machine.")
@click.option(
    "--seconds",
    type=click.IntRange(1, 120),
    default=20,
    show_default=True,
    metavar="N",
    help="How much playing to synthesize.",
)
@setting_options("chords", "channel")
def bench(seconds: int, settings: SettingOptions) -> None:
    """Time the engine, with your settings, on fast synthesized playing. It needs no devices."""
    config = settings.load().config

    from midiconv.bench.figures import USABLE_SHARE
    from midiconv.bench.measure import measure
    from midiconv.bench.workload import PLUCKS_PER_S, STRUMS_PER_S

    strums = f"{STRUMS_PER_S} strums or " if config.tracking.chords else ""
    click.echo(
        f"Timing {seconds} s of synthesized {config.instrument}, "
        f"{strums}{PLUCKS_PER_S} plucks a second, {config.tracking.response} response.\n"
    )
    for name, value in measure(config, seconds).rows():
        click.echo(f"{name:18}{value}")
    click.echo(
        "\nThe smallest block is the computing limit, not the driver's: 99.9% of its callbacks\n"
        f"take under {USABLE_SHARE:.0%} of its time. Your interface may need a larger "
        "audio.block_size.\nThe figures include Python, but not the audio and MIDI drivers."
    )
