"""Prints the seconds that aubio's note detector takes. Run by the Python that has aubio.

Usage: aubio_timer.py SAMPLES.npy RATE WINDOW HOP SILENCE_DB
"""

import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

import aubio  # type: ignore[import-not-found]
import numpy as np


def time_calls(function: Callable[[Any], object], hops: list[Any]) -> float:
    began = perf_counter()
    for hop in hops:
        function(hop)
    return perf_counter() - began


def main() -> None:
    audio = np.load(sys.argv[1])
    rate, window, hop, silence_db = map(int, sys.argv[2:])
    detector = aubio.notes("default", window, hop, rate)
    detector.set_silence(silence_db)
    hops = list(audio[: len(audio) // hop * hop].reshape(-1, hop))
    # Python's share is that of as many calls into aubio with next to nothing to do.
    overhead_s = time_calls(aubio.level_lin, [samples[:1] for samples in hops])
    print(time_calls(detector, hops) - overhead_s)


if __name__ == "__main__":
    main()
