"""One monitor voice's cost against the tracker's: python -m tests.benchmarks.monitor."""

from time import perf_counter

import click
import numpy as np
from numpy.typing import NDArray

from midiconv.bench.workload import SAMPLE_RATE, busy_playing
from midiconv.config.loading import load_config
from midiconv.config.schema import TrackingConfig
from midiconv.engine import Engine
from tests.benchmarks.script import run, table

BLOCKS = (8192, 64)
SOURCES = ("oscillator", "dry", "octaver")
SECONDS = 10
# Work is timed in stretches this long, and the quickest pass over each counts, because a busy
# machine only ever adds time.
STRETCH_FRAMES = 8192


def one_pass(audio: NDArray[np.float32], source: str, frames: int) -> NDArray[np.float64]:
    """Seconds per stretch: tracking, articulating alone, and articulating and rendering."""
    settings = {"monitor.enabled": True, "monitor.source": source}
    engine = Engine(load_config(overrides=settings), SAMPLE_RATE)
    silent = Engine(load_config(overrides={"monitor.enabled": False}), SAMPLE_RATE)
    out = np.zeros(frames, np.float32)
    spent = np.zeros((len(audio) // STRETCH_FRAMES, 3))
    for start in range(0, len(spent) * STRETCH_FRAMES, frames):
        block = audio[start : start + frames]
        began = perf_counter()
        events = engine.tracker.process(block)
        tracked = perf_counter()
        if events:
            silent.articulator.play(events)
        articulated = perf_counter()
        if events:
            engine.articulator.play(events)
        engine.render(block, out)
        times = (began, tracked, articulated, perf_counter())
        spent[start // STRETCH_FRAMES] += np.diff(times)
    return spent


@click.command()
@click.option("--passes", default=5, type=click.IntRange(1), help="How often to time each case.")
def main(passes: int) -> None:
    """Print what one voice costs, with its cues, as a ratio to the tracker in the same run."""
    audio = busy_playing(TrackingConfig(), SECONDS)
    rows = []
    for frames in BLOCKS:
        for source in SOURCES:
            quickest = np.min([one_pass(audio, source, frames) for _ in range(passes)], axis=0)
            tracker, midi, both = quickest.sum(axis=0)
            costs = (f"{1000 * cost / SECONDS:.2f}" for cost in (tracker, both - midi))
            rows.append((str(frames), source, *costs, f"{(both - midi) / tracker:.2f}"))
    click.echo(table(("Block", "Source", "Tracker, ms/s", "Voice, ms/s", "Ratio"), rows))


if __name__ == "__main__":
    run(main)
