"""`midiconv samples retune`."""

import functools
from pathlib import Path

import click

from midiconv.cli.samples.running import (
    PATH,
    Number,
    force_option,
    out_dir_option,
    plot_option,
    run_job,
)
from midiconv.samples.defaults import SMOOTHNESS_S


@click.command(short_help="Put each note of a recording in tune.")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@out_dir_option
@click.option(
    "--strength",
    type=Number(0, 1),
    default=1,
    show_default=True,
    metavar="SHARE",
    help="How much of the error to remove.",
)
@click.option(
    "--smoothness",
    type=Number(10, 10_000),
    default=round(1000 * SMOOTHNESS_S),
    show_default=True,
    metavar="MS",
    help="Quicker changes stay. From 500 up, vibrato does.",
)
@click.option(
    "--mic",
    "mics",
    multiple=True,
    type=PATH,
    metavar="OTHER",
    help="Another microphone's file of the same take. Repeatable.",
)
@click.option(
    "--concert-pitch",
    type=Number(380, 500),
    default=440,
    show_default=True,
    metavar="HZ",
    help="The A to tune to.",
)
@plot_option
@force_option
def retune(
    files: tuple[Path, ...],
    out_dir: Path,
    strength: float,
    smoothness: float,
    mics: tuple[Path, ...],
    concert_pitch: float,
    plot: Path | None,
    force: bool,
) -> None:
    """Put each note in tune, by resampling at a varying rate. Breath and silence are kept."""
    from midiconv.samples.jobs.retune import Options, retune
    from midiconv.samples.outcome import wav_path

    if mics and len(files) > 1:
        raise click.UsageError("--mic follows the curve of one FILE. Retune each take on its own.")
    options, sources = Options(strength, smoothness / 1000, concert_pitch), [*files, *mics]
    job = functools.partial(retune, files, mics, out_dir, options)
    run_job(job, sources, [wav_path(path, out_dir) for path in sources], plot, force)
