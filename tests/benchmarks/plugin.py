"""The bridge's cost, its delay and its late blocks: python -m tests.benchmarks.plugin."""

import contextlib
import ctypes
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray

from midiconv.bench.workload import SAMPLE_RATE, busy_playing
from midiconv.config.loading import load_config
from midiconv.engine import Engine
from midiconv.plugin import building
from midiconv.process import favour_audio_thread
from midiconv.service.units import this_installation
from tests.benchmarks.script import run, table
from tests.plugin import probe
from tests.plugin.clap_host import ClapHost
from tests.plugin.faults import priorities, until, worker_of
from tests.plugin.hosting import converted, tell

FRAMES = 128
BLOCK_S = FRAMES / SAMPLE_RATE
PLAYING_S, TURN_S = 20, 0.2
HOST_PRIORITY = 80
PRIORITY_WAIT_S = 3  # for the worker to take its own, if it may
Audio = NDArray[np.float32]


class TimedHost(ClapHost):
    """`spent` has the time of each call of the plug-in's `process`."""

    def __init__(self, file: Path) -> None:
        super().__init__(file, SAMPLE_RATE, FRAMES)
        self.spent: list[float] = []
        library = probe.build(file.parent, Path(__file__).with_name("stopwatch.cpp"))
        kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p)
        self._seconds_to_process = kind(("secondsToProcess", ctypes.CDLL(str(library))))
        self.call_process = self._timed

    def _timed(self, *arguments: int) -> int:
        self.spent.append(self._seconds_to_process(*arguments))
        return True


def paced(audio: Audio) -> Iterator[Audio]:
    """As a sound card gives blocks: one that was held up does not hurry to catch up."""
    due = time.monotonic()
    for start in range(0, len(audio), FRAMES):
        time.sleep(max(0, due - time.monotonic()))
        due = max(due, time.monotonic() - BLOCK_S) + BLOCK_S
        yield audio[start : start + FRAMES]


def timed(action: Callable[[Audio], object], block: Audio) -> float:
    began = time.perf_counter()
    action(block)
    return time.perf_counter() - began


def cost(host: TimedHost, audio: Audio) -> list[tuple[str, str]]:
    """The two hear the same audio in turns, so that the machine's moods fall on both."""
    engine, alone = Engine(load_config(), SAMPLE_RATE), []
    engine.process(np.zeros((FRAMES, 1), np.float32))
    host.spent.clear()
    for turn in np.split(audio, round(PLAYING_S / TURN_S)):
        for block in paced(turn):
            host.process(block)
        alone += [timed(engine.process, block[:, np.newaxis]) for block in paced(turn)]
    inside, outside = np.median(host.spent), np.median(alone)
    return [
        ("Engine alone, median", f"{outside * 1e6:.0f} µs"),
        ("Through the plug-in, median", f"{inside * 1e6:.0f} µs"),
        ("The bridge's share of a block", f"{(inside - outside) / BLOCK_S:.1%}"),
    ]


def delay(host: TimedHost, audio: Audio) -> list[tuple[str, str]]:
    host.activate(SAMPLE_RATE, FRAMES)
    rest = np.zeros(SAMPLE_RATE // FRAMES * FRAMES, np.float32)  # while the engine is made anew
    audio = np.r_[rest, audio]
    heard = [
        (number * FRAMES + frame, message)
        for number, block in enumerate(paced(audio))
        for frame, message in host.process(block).messages
    ]
    expected = [each for each in converted(audio) if each[1][0] & 0xF0 == 0x90]
    on_time = len(set(expected) & set(heard))
    return [
        ("Notes on `Converter`'s sample, live", f"{on_time} of {len(expected)}"),
        ("Latency reported to the host", f"{host.latency} frames"),
    ]


def lateness(host: TimedHost, audio: Audio, minutes: float) -> list[tuple[str, str]]:
    before, stalled = dropouts(host), 0
    host.spent.clear()
    for block in paced(np.resize(audio, round(minutes * 60 * SAMPLE_RATE))):
        host.process(block)
        stalled += host.get("State") != "Playing"
    spent, late = np.array(host.spent), dropouts(host) - before + stalled
    return [
        (f"Late blocks in {minutes:g} min", f"{late} of {len(spent)}, {late / len(spent):.3%}"),
        ("Of those, stalled", str(stalled)),
        ("Time in the plug-in, 99.9th percentile", f"{np.quantile(spent, 0.999) * 1e6:.0f} µs"),
        ("Calls longer than the block", str(np.sum(spent > BLOCK_S))),
    ]


def dropouts(host: TimedHost) -> int:
    """The shell's own count of late blocks, as `status` shows it."""
    return int(tell("status", host.get("Instance"))["dropouts"])


@click.command()
@click.option("--minutes", default=10.0, type=click.FloatRange(0.01), help="To count late blocks.")
def main(minutes: float) -> None:
    """Play the CLAP live, in blocks of 128 frames at 48 kHz, from a real-time thread."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_RUNTIME_DIR=folder)
        building.build(Path(folder), this_installation())
        audio = busy_playing(load_config().tracking, PLAYING_S).astype(np.float32)
        converted(audio[:SAMPLE_RATE])  # compiles, before this thread can starve the others
        with TimedHost(Path(folder) / "midiconv.clap") as host:
            until(host, lambda: host.get("State") == "Playing")
            until(host, lambda: max(priorities(worker_of())), PRIORITY_WAIT_S)
            favour_audio_thread()
            with contextlib.suppress(PermissionError):
                policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
                os.sched_setscheduler(0, policy, os.sched_param(HOST_PRIORITY))
            rows = delay(host, audio) + cost(host, audio) + lateness(host, audio, minutes)
            both = os.sched_getparam(0).sched_priority, max(priorities(worker_of()))
            rows.append(("Real-time priority of host and worker", "{} and {}".format(*both)))
    rows.append(("Load average at the end", f"{os.getloadavg()[1]:.1f} on {os.cpu_count()} cores"))
    click.echo(table(("Measure", "Result"), rows))


if __name__ == "__main__":
    run(main)
