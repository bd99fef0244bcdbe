"""The audio callback's time with the panel open, beside none: python -m tests.benchmarks.panel."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

import click
import numpy as np

from midiconv.demo.riff import riff
from midiconv.demo.string import render
from tests.benchmarks.script import run, table
from tests.panel.browser import PHONE, Page, chromium
from tests.panel.serving import Panel
from tests.support.jack_rig import PERIOD, Guitar, JackServer, wait_for
from tests.support.live import ON_JACK, status
from tests.support.takes import RATE

BROWSERS = 5
SETTLE_S = 2


@contextlib.contextmanager
def nobody(_panel):
    yield


@contextlib.contextmanager
def elsewhere(panel):
    """What browsers on other devices ask of this machine."""
    done = threading.Event()

    def read():
        with panel.events() as events:
            while not done.is_set():
                events.read()

    readers = [threading.Thread(target=read) for _ in range(BROWSERS - 1)]
    for reader in readers:
        reader.start()
    try:
        with panel.events():  # never read
            yield
    finally:
        done.set()
        for reader in readers:
            reader.join()


@contextlib.contextmanager
def here(panel):
    with chromium() as driver, contextlib.ExitStack() as pages:
        opened = [pages.enter_context(Page(driver, panel.url, PHONE)) for _ in range(BROWSERS)]
        opened[-1].driver.execute_cdp_cmd("Page.setWebLifecycleState", {"state": "frozen"})
        yield


AUDIENCES = {
    "None": nobody,
    "Five streams of events, one never read": elsewhere,
    "Five Chromium windows on the same machine, one frozen": here,
}


def has_realtime_thread(pid):
    threads = (int(path.name) for path in Path(f"/proc/{pid}/task").iterdir())
    return any(os.sched_getparam(thread).sched_priority for thread in threads)


@click.command()
@click.option("--seconds", default=20, show_default=True, help="For each row, in each round.")
@click.option("--rounds", default=3, show_default=True)
@click.option("--realtime/--no-realtime", default=True, help="The audio thread's priority.")
def main(seconds, rounds, realtime):
    spans = defaultdict(list)
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            dict.fromkeys(("XDG_CONFIG_HOME", "XDG_RUNTIME_DIR", "XDG_STATE_HOME"), home)
        )
        os.environ.update(JACK_DEFAULT_SERVER=f"midiconv-{os.getpid()}", JACK_NO_START_SERVER="1")
        timings = Path(home, "timings.npy")
        with JackServer(realtime) as server:
            guitar, lap = Guitar(server), render(riff(38), RATE)
            command = [sys.executable, "-m", "tests.benchmarks.timed_daemon", timings, "run"]
            options = ("--device", "guit", *ON_JACK)
            daemon = server.spawn([*command, *options], stdout=subprocess.DEVNULL)
            wait_for(lambda: status().get("state") == "playing")
            if realtime and not has_realtime_thread(daemon.pid):
                raise click.ClickException("Real-time priority is not allowed: use --no-realtime.")
            with Panel() as panel:
                for name, audience in list(AUDIENCES.items()) * rounds:
                    with audience(panel):
                        time.sleep(SETTLE_S)
                        guitar.start(np.resize(lap, seconds * RATE))
                        spans[name].append((time.monotonic(), time.monotonic() + seconds))
                        time.sleep(seconds)
        began, spent = np.load(timings).T
    rows, alone = [], None
    for name, own in spans.items():
        shares = np.concatenate([spent[(began > a) & (began < b)] for a, b in own]) * RATE / PERIOD
        median, tail = np.percentile(shares, [50, 99.9])
        alone = alone or tail
        rows.append(
            [name, f"{len(shares):,}", f"{median:.1%}", f"{tail:.1%}", f"{tail / alone:.2f}"]
        )
    click.echo(table(["Browsers", "Blocks", "Median", "99.9th percentile", "Against none"], rows))


if __name__ == "__main__":
    run(main)
