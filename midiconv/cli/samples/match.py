"""`midiconv samples match`."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING

import click

from midiconv.cli.samples.running import PATH, Number, force_option, plot_option, run_job

if TYPE_CHECKING:
    from midiconv.samples.matching import Phase


@click.command(short_help="Give a recording the timbre of another.")
@click.argument("source", type=PATH)
@click.argument("targets", nargs=-1, required=True, type=PATH, metavar="TARGET...")
@click.option("-o", "--output", type=PATH, metavar="FILE", help="The WAV file, for one result.")
@click.option(
    "--out-dir",
    type=PATH,
    metavar="DIR",
    help="For several: where to write STEM.wav, or STEM_TARGET.wav.",
)
@click.option(
    "--also",
    "others",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="Filter this as SOURCE is filtered. Repeatable.",
)
@click.option("--impulse", type=PATH, metavar="WAV", help="Also save the impulse response.")
@click.option(
    "--phase",
    type=click.Choice(["linear", "minimum"], case_sensitive=False),
    default="linear",
    show_default=True,
    help="Linear stays in phase with SOURCE; minimum keeps attacks sharper.",
)
@click.option(
    "--length",
    type=Number(1, 2000),
    default=250,
    show_default=True,
    metavar="MS",
    help="Of the impulse response.",
)
@click.option(
    "--smoothing",
    type=Number(0.01, 4),
    default=0.17,
    show_default=True,
    metavar="OCTAVES",
    help="Of the two spectra.",
)
@click.option(
    "--peak",
    type=Number(-60, 0),
    metavar="DB",
    help="Normalise the results together to this peak.  [default: the targets' levels]",
)
@plot_option
@force_option
def match(
    source: Path,
    targets: tuple[Path, ...],
    output: Path | None,
    out_dir: Path | None,
    others: tuple[Path, ...],
    impulse: Path | None,
    phase: "Phase",
    length: float,
    smoothing: float,
    peak: float | None,
    plot: Path | None,
    force: bool,
) -> None:
    """Filter SOURCE to the spectrum of each TARGET, as a softer or a louder layer of itself."""
    from midiconv.samples.jobs.match import Match, Options, match

    several = len(targets) > 1
    if bool(output) == bool(out_dir) or (output and (several or others)):
        raise click.UsageError("Give -o FILE for one result, or --out-dir DIR for several.")
    if impulse and several:
        raise click.UsageError("--impulse names one file, so it takes one TARGET.")
    if any(path and path.suffix.lower() != ".wav" for path in (output, impulse)):
        raise click.UsageError("The results are WAV files: end their names in .wav.")

    def named(path: Path, target: Path) -> Path:
        return output or Path(out_dir or "", f"{path.stem}{f'_{target.stem}' * several}.wav")

    inputs = [source, *others]
    matches = [
        Match(each, {path: named(path, each) for path in inputs}, impulse) for each in targets
    ]
    outputs = [path for each in matches for path in (*each.outputs.values(), each.impulse) if path]
    job = functools.partial(match, matches, Options(length / 1000, smoothing, phase, peak))
    run_job(job, [*inputs, *targets], outputs, plot, force)
