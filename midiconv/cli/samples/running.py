"""What the sample commands share: their flags, and running a job."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from midiconv.cli.console import warn
from midiconv.cli.progress import abort, progress_bar
from midiconv.errors import needing_matplotlib
from midiconv.process import on_stop_signal

if TYPE_CHECKING:
    from midiconv.samples.outcome import Outcome, Progress

PATH = click.Path(path_type=Path, readable=False)

plot_option = click.option("--plot", type=PATH, metavar="PNG", help="Also draw before and after.")
force_option = click.option("--force", is_flag=True, help="Replace existing files, never a source.")
out_dir_option = click.option(
    "--out-dir", type=PATH, metavar="DIR", required=True, help="Where to write STEM.wav."
)


class Number(click.FloatRange):
    """click's own range lets "nan" through."""

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


def run_job(
    job: Callable[["Progress"], "Outcome"],
    sources: Sequence[Path],
    outputs: Sequence[Path],
    plot: Path | None,
    force: bool,
) -> None:
    """`outputs` are those known beforehand, which are refused before the work is done."""
    from midiconv.samples.outcome import check_outputs, write

    check_outputs([*outputs, *filter(None, [plot])], sources, force)
    if plot:
        with needing_matplotlib():
            from midiconv.samples.plot import png_bytes
    on_stop_signal(abort)
    with progress_bar(click.get_current_context().info_name or "") as progress:
        progress(0)
        outcome = job(progress)
        if plot:
            outcome.files[plot] = png_bytes(outcome.charts)
            outcome.remarks.append(f"Wrote {plot}")
        write(outcome, sources, force)
    for remark in outcome.remarks:
        click.echo(remark)
    for warning in outcome.warnings:
        warn(warning)
