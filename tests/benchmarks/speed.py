"""The speed benchmark, beside aubio: python -m tests.benchmarks.speed --help."""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import click
import numpy as np
import soundfile
from numpy.typing import NDArray

from midiconv.bench.measure import time_engine
from midiconv.bench.workload import SAMPLE_RATE, busy_playing
from midiconv.config.loading import load_config
from midiconv.config.schema import Config
from midiconv.errors import MidiconvError, reason
from midiconv.files.audio_reader import AudioFile
from tests.benchmarks.script import folder_argument, run, table
from tests.benchmarks.takes import CORPUS, TakeSet, find_sets

Audio = NDArray[np.float32]

AUBIO_PYTHON = "/usr/bin/python3"
WINDOW, HOP, SILENCE_DB = 512, 256, -50
SYNTHESIZED_S = 30
CHORDS_S = 90
SHORT_FILE_S = 0.1

minutes_option = click.option(
    "--minutes",
    type=click.IntRange(1, 120),
    default=10,
    show_default=True,
    help="Of the long file.",
)
rounds_option = click.option(
    "--rounds", type=click.IntRange(1), default=5, show_default=True, help="The best one counts."
)


class Race(NamedTuple):
    name: str
    audio_s: float
    our_s: float
    aubio_s: float


class Work(NamedTuple):
    name: str
    audio: Audio
    rate: int
    settings: dict[str, object] | None = None


def speed_table(races: list[Race], rounds: int) -> str:
    rows = (
        [name, f"{s:.0f} s", f"{s / ours:.0f}", f"{s / aubio:.0f}", f"{aubio / ours:.2f}"]
        for name, s, ours, aubio in races
    )
    heading = ["Work", "Audio", "midiconv", "aubio", "Ratio"]
    return f"Times real time, best of {rounds}.\n\n{table(heading, rows)}"


def race_all(folder: Path | None, minutes: int, rounds: int) -> list[Race]:
    """With no folder, the long file is synthesized too."""
    synthesized = busy_playing(Config().tracking, SYNTHESIZED_S)
    sets = find_sets(folder) if folder else []
    single = [takes for takes in sets if not takes.has_chords]
    source, rate = _excerpts(single, 60 * minutes) if single else (synthesized, SAMPLE_RATE)
    long = np.resize(source, 60 * minutes * rate)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        works = [Work("synthesized attacks", synthesized, SAMPLE_RATE)]
        if single:
            works.append(Work("recordings", long, rate))
            works.append(Work("recordings, network off", long, rate, {"tracking.network": False}))
        if chords := [takes for takes in sets if takes.has_chords]:
            works.append(
                Work("`--chords`", *_excerpts(chords, CHORDS_S), {"tracking.chords": True})
            )
        races = [_race_engines(work, scratch, rounds) for work in works]
        return [*races, *_race_commands(long, rate, scratch, rounds)]


def _excerpts(sets: list[TakeSet], seconds: int) -> tuple[Audio, int]:
    """An equal share from the start of each take that has the commonest sample rate."""
    rates = {}
    for take in (take for takes in sets for take in takes.takes):
        with AudioFile(take) as audio:
            rates[take] = audio.sample_rate
    rate, count = Counter(rates.values()).most_common(1)[0]
    parts = [
        soundfile.read(take, seconds * rate // count, dtype="float32", always_2d=True)[0][:, 0]
        for take in rates
        if rates[take] == rate
    ]
    return np.concatenate(parts), rate


def _race_engines(work: Work, scratch: Path, rounds: int) -> Race:
    name, audio, rate, settings = work
    config = load_config(overrides=settings)
    samples = scratch / "samples.npy"
    np.save(samples, audio)
    timer = Path(__file__).with_name("aubio_timer.py")
    ours, aubio = _best_in_turn(
        rounds,
        lambda: time_engine(config, audio[:, None], rate),
        lambda: float(_run(AUBIO_PYTHON, timer, samples, rate, WINDOW, HOP, SILENCE_DB)),
    )
    return Race(f"Engine, {name}", len(audio) / rate, ours, aubio)


def _race_commands(audio: Audio, rate: int, scratch: Path, rounds: int) -> Iterator[Race]:
    timers = []
    for name, samples in (("long", audio), ("short", audio[: round(SHORT_FILE_S * rate)])):
        wav = scratch / f"{name}.wav"
        soundfile.write(wav, samples, rate, subtype="PCM_16")
        convert = ("convert", wav, "--timing", "live", "--force", "--config", os.devnull)
        timers.append(_timed(sys.executable, "-m", "midiconv", *convert))
        timers.append(_timed("aubionotes", "-i", wav, "-B", WINDOW, "-H", HOP, "-s", SILENCE_DB))
    ours, aubio, our_start, aubio_start = _best_in_turn(rounds, *timers)
    seconds = len(audio) / rate
    yield Race("`convert --timing live`", seconds, ours, aubio)
    yield Race("The same, less start-up", seconds, ours - our_start, aubio - aubio_start)


def _best_in_turn(rounds: int, *timers: Callable[[], float]) -> list[float]:
    """The timers take turns, so that a slow spell of the machine falls on all of them."""
    times = [[timer() for timer in timers] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def _timed(*command: object) -> Callable[[], float]:
    def timer() -> float:
        began = perf_counter()
        _run(*command)
        return perf_counter() - began

    return timer


def _run(*command: object) -> str:
    remedy = "The benchmark needs python3-aubio and aubio-tools, which `make benchmark` installs."
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    except OSError as error:
        raise MidiconvError(f"{command[0]}: {reason(error)}. {remedy}") from error
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        hint = f" {remedy}" if "No module" in cause else ""
        raise MidiconvError(f"{command[0]} failed ({cause}).{hint}")
    return done.stdout


@click.command()
@folder_argument
@minutes_option
@rounds_option
def main(folder: Path, minutes: int, rounds: int) -> None:
    """Time midiconv and aubio on the takes in FOLDER: by default the corpus, if it is there."""
    synthesize = folder == CORPUS and not folder.exists()
    click.echo(speed_table(race_all(None if synthesize else folder, minutes, rounds), rounds))


if __name__ == "__main__":
    run(main)
