"""`midiconv analyze`."""

import contextlib
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from midiconv.atomic import check_distinct, write_atomically
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.cli.progress import abort, progress_bar
from midiconv.errors import needing_matplotlib
from midiconv.process import on_stop_signal

if TYPE_CHECKING:
    from midiconv.analysis.comparison import Comparison
    from midiconv.analysis.take import Take
    from midiconv.config.schema import Config

# As far as pitch-shifting pedals go.
MAX_INTERVAL_SEMITONES = 36

_PATH = click.Path(path_type=Path, readable=False)


@click.command(short_help="Report on a recording: tuning, noise and how well it tracks.")
@click.argument("file", type=_PATH)
@click.option("--against", type=_PATH, metavar="OTHER", help="Another recording of the same take.")
@click.option(
    "--interval",
    type=float,
    metavar="SEMITONES",
    help="How far OTHER should be above FILE; -12 is an octave down.  [default: 0]",
)
@click.option("--json", "in_json", is_flag=True, help="Print JSON in place of the tables.")
@click.option("--plot", type=_PATH, metavar="PNG", help="Also draw the take.")
@click.option("--csv", type=_PATH, metavar="FILE", help="Also write each note's pitch curve.")
@click.option("--force", is_flag=True, help="Replace existing files.")
@setting_options("chords", "channel")
def analyze(
    file: Path,
    against: Path | None,
    interval: float | None,
    in_json: bool,
    plot: Path | None,
    csv: Path | None,
    force: bool,
    settings: SettingOptions,
) -> None:
    """Measure a recording and each of its notes, and say what would make it track better."""
    from midiconv.analysis.comparison import compare
    from midiconv.analysis.export import as_json, write_curves

    if interval is not None and not against:
        raise click.UsageError("--interval is the distance to another recording: add --against.")
    interval = interval or 0.0
    if not abs(interval) <= MAX_INTERVAL_SEMITONES:
        limit = MAX_INTERVAL_SEMITONES
        raise click.UsageError(f"--interval must be from -{limit} to {limit} semitones.")
    config = settings.load().config
    check_distinct(filter(None, (plot, csv)), filter(None, (file, against)), "the recording itself")
    write_plot = _plotter() if plot else None
    on_stop_signal(abort)
    with contextlib.ExitStack() as files:
        # Opened first, so that a name that is taken is refused before the work is done.
        png, curves = (
            files.enter_context(write_atomically(path, overwrite=force)) if path else None
            for path in (plot, csv)
        )
        take = _analyze(file, config, 0.0)
        other = _analyze(against, config, interval) if against else None
        comparison = compare(take, other, interval) if other else None
        if curves:
            write_curves(curves, [take, other] if other else [take])
        if png and write_plot:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # a file name that the font lacks
                write_plot(png, take, comparison)
    if in_json:
        sys.stdout.writelines(as_json(take, comparison))
        click.echo()
    else:
        _print_tables(take, comparison)
    for path in filter(None, (plot, csv)):
        click.echo(f"Wrote {path}", err=True)


def _plotter() -> Callable[..., None]:
    with needing_matplotlib():
        from midiconv.analysis.plot import write_plot
    return write_plot


def _analyze(path: Path, config: "Config", interval: float) -> "Take":
    from midiconv.analysis.take import analyze_file

    with progress_bar(path.name) as progress:
        return analyze_file(path, config, interval, progress)


def _print_tables(take: "Take", comparison: "Comparison | None") -> None:
    from rich.console import Console

    from midiconv.analysis.tables import comparison_report, take_report

    console = Console(highlight=False)
    ascii_only = console.options.ascii_only
    report = (
        comparison_report(comparison) if comparison else take_report(take, ascii_only=ascii_only)
    )
    for part in report:
        console.print(part)
