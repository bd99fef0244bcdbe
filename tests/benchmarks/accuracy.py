"""The accuracy benchmark: python -m tests.benchmarks.accuracy --help."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import get_args

import click

from midiconv.api.files import convert_file
from midiconv.config.loading import load_config
from midiconv.config.schema import Config
from midiconv.tracking.settings import Detector, Response
from tests.benchmarks.playback import Playback
from tests.benchmarks.scoring import RULES, Figures, Score, pooled, score_take
from tests.benchmarks.script import folder_argument, run, table
from tests.benchmarks.takes import TakeSet, find_sets, read_contour, read_labels

DEFAULT_RESPONSE = Config().tracking.response
DEFAULT_DETECTOR = Config().tracking.detector
DECIMALS = {
    "notes": 0, "f1": 3, "missed": 0, "extra": 0, "stuck": 0, "lat50": 1, "lat95": 1,
    "low50": 1, "high50": 1, "held": 1, "cents50": 1, "cents95": 1, "off95": 0,
}  # fmt: skip


def score_takes(
    takes: TakeSet,
    response: str = DEFAULT_RESPONSE,
    instrument: str | None = None,
    detector: str = DEFAULT_DETECTOR,
) -> dict[Path, Score]:
    """Convert each take with live timing and otherwise default settings, and score the file."""
    instrument = instrument or takes.instrument
    tracking = {"tracking.response": response, "tracking.detector": detector}
    config = load_config(overrides={"instrument": instrument, **tracking})
    scores = {}
    with tempfile.TemporaryDirectory() as scratch:
        midi = Path(scratch) / "take.mid"
        for take in takes.takes:
            labels, contour = read_labels(take), read_contour(take)
            convert_file(take, midi, config=config, timing="live", overwrite=True)
            played = Playback.read(midi, config.midi.bend_range)
            rules = RULES[instrument]
            scores[take] = score_take(labels, contour, played, rules, takes.has_exact_ends)
    return scores


def score_set(takes: TakeSet, response: str = DEFAULT_RESPONSE) -> Score:
    return pooled(score_takes(takes, response).values())


def cell(figures: Figures, name: str) -> str:
    return f"{figures[name]:.{DECIMALS[name]}f}" if name in figures else ""


def accuracy_table(results: Mapping[str, Figures]) -> str:
    rows = (
        [name, *(cell(found, figure) for figure in DECIMALS)] for name, found in results.items()
    )
    return table(["Set", *DECIMALS], rows)


@click.command()
@folder_argument
@click.option("--instrument", type=click.Choice(list(RULES)), help="[default: by the set's name]")
@click.option("--response", type=click.Choice(get_args(Response)), default=DEFAULT_RESPONSE)
@click.option("--detector", type=click.Choice(get_args(Detector)), default=DEFAULT_DETECTOR)
@click.option("-v", "--verbose", is_flag=True, help="List each fault.")
def main(folder: Path, instrument: str | None, response: str, detector: str, verbose: bool) -> None:
    """Score midiconv on the labelled takes in FOLDER, by default the corpus."""
    results = {}
    for takes in find_sets(folder):
        scores = score_takes(takes, response, instrument, detector)
        results[takes.name] = pooled(scores.values()).figures(RULES[instrument or takes.instrument])
        for take, score in scores.items():
            for seconds, fault in score.faults() if verbose else ():
                click.echo(f"{takes.name}/{take.name} at {seconds:.3f} s: {fault}")
    click.echo(accuracy_table(results))


if __name__ == "__main__":
    run(main)
