"""`midiconv samples align`."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path

import click

from midiconv.cli.samples.running import PATH, force_option, out_dir_option, plot_option, run_job


@click.command(short_help="Warp layers onto a master's onset, release and phase.")
@click.argument("master", type=PATH)
@click.argument("files", nargs=-1, type=PATH, metavar="[FILE]...")
@out_dir_option
@click.option(
    "--sync",
    "syncs",
    multiple=True,
    type=(PATH, str),
    metavar="FILE ONSET[,RELEASE]",
    help="A file's sync points in seconds, in place of those found. Repeatable.",
)
@click.option("--loop", is_flag=True, help="Give all one seamless loop, marked in each file.")
@plot_option
@force_option
def align(
    master: Path,
    files: tuple[Path, ...],
    out_dir: Path,
    syncs: Sequence[tuple[Path, str]],
    loop: bool,
    plot: Path | None,
    force: bool,
) -> None:
    """Warp recordings of one note onto MASTER, so that they can be mixed without phasing."""
    from midiconv.samples.jobs.align import align
    from midiconv.samples.outcome import wav_path

    if not files and not loop:
        raise click.UsageError("Name a FILE to align to MASTER, or ask for a --loop.")
    given: dict[str, Path] = {}
    for path in (master, *files):  # a wildcard names the master again
        given.setdefault(os.path.realpath(path), path)
    by_hand = {}
    for path, times in syncs:
        if os.path.realpath(path) not in given:
            raise click.UsageError(f"--sync names {path}, which is neither MASTER nor a FILE.")
        by_hand[given[os.path.realpath(path)]] = _seconds(times)
    sources = list(given.values())
    job = functools.partial(align, sources, out_dir, by_hand, loop)
    run_job(job, sources, [wav_path(path, out_dir) for path in sources], plot, force)


def _seconds(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",", 1)]
    except ValueError:
        raise click.UsageError(
            f'--sync takes seconds, such as 0.12,3.5, and not "{text}".'
        ) from None
