"""The accuracy that must be kept. `python -m tests.benchmarks.baseline` rewrites it."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import click

from tests.benchmarks.accuracy import score_set, score_way
from tests.benchmarks.scoring import RULES, Figures
from tests.benchmarks.script import run
from tests.benchmarks.takes import CORPUS, find_sets

BASELINE = Path(__file__).with_name("baseline.json")

# CPUs sum vectors in different orders, which can tip a close decision. So a set may gain one
# wrong key, which is a miss and an extra note, and the corpus two.
SET_FAULTS = 2
CORPUS_FAULTS = 4
# In each figure's own unit. The tracker decides once a millisecond.
ALLOWED_RISE = {
    "stuck": 0, "lat50": 1, "low50": 1, "high50": 1, "lat95": 2, "off95": 2,
    "cents50": 0.2, "cents95": 0.5,
}  # fmt: skip
ALLOWED_HELD_FALL = 0.5


def read_baseline(way: str | None = None) -> dict[str, Figures]:
    """All of it, or the sets of one way: "" (one note, live), "chords" or "file"."""
    baseline: dict[str, Figures] = json.loads(BASELINE.read_text())
    return {name: old for name, old in baseline.items() if way in (None, name.partition(":")[2])}


def write_baseline(results: Mapping[str, Figures]) -> None:
    rounded = {name: {k: round(v, 3) for k, v in found.items()} for name, found in results.items()}
    BASELINE.write_text(json.dumps(rounded, indent=1) + "\n")


def drops(baseline: Mapping[str, Figures], results: Mapping[str, Figures]) -> Iterator[str]:
    """A sentence for each figure that is worse than the baseline by more than the tolerance."""
    total = 0.0
    for name, old in baseline.items():
        new = results.get(name)
        if new is None or new["notes"] != old["notes"]:
            yield f"{name}: the set is missing, or its labels have changed"
            continue
        added = new["missed"] + new["extra"] - old["missed"] - old["extra"]
        total += added
        if added > (SET_FAULTS if old["notes"] else 0):
            yield f"{name}: {added:g} more missed or extra notes"
        if new.get("held", 0) < old.get("held", 0) - ALLOWED_HELD_FALL:
            yield f"{name}: held fell from {old['held']:g} to {new.get('held', 0):g}"
        for figure, rise in ALLOWED_RISE.items():
            now = new.get(figure, math.inf)
            if now > old.get(figure, math.inf) + rise:
                yield f"{name}: {figure} rose from {old[figure]:g} to {now:g}"
    if total > CORPUS_FAULTS:
        yield f"all sets: {total:g} more missed or extra notes"


def score_corpus(way: str) -> dict[str, Figures]:
    sets = find_sets(CORPUS)
    if way:
        return score_way(sets, way)
    return {s.name: score_set(s).figures(RULES[s.instrument]) for s in sets if not s.has_chords}


@click.command()
def main() -> None:
    """Make today's accuracy on the corpus the baseline."""
    write_baseline(score_corpus("") | score_corpus("chords") | score_corpus("file"))
    click.echo(f"Wrote {BASELINE}")


if __name__ == "__main__":
    run(main)
