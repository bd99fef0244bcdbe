"""`midiconv` with a clock on its callback: timed_daemon FILE.npy ARGUMENTS.

At its exit the file has a row for each block: when it began, and the seconds that it took.
"""

import itertools
import sys
import time

import numpy as np

from midiconv.cli.main import main
from midiconv.daemon.audio_thread.relay import Relay

timings, rows, handle = np.zeros((1_000_000, 2)), itertools.count(), Relay.handle


def timed(*arguments):
    began = time.monotonic()
    handle(*arguments)
    timings[next(rows) % len(timings)] = began, time.monotonic() - began


if __name__ == "__main__":
    path, Relay.handle = sys.argv.pop(1), timed
    try:
        main()
    finally:
        np.save(path, timings[: next(rows)])
