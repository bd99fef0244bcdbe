"""A guitar and a metronome, for the two inputs of an interface."""

import numpy as np

from midiconv.demo.string import Pluck, render
from tests.support.strings import add, at_level, noise, partials
from tests.support.takes import RATE

KEYS = [45, 48, 50, 76, 52, 57]
SECONDS = 3
TICKS = {
    "click": at_level(partials(1000, 0.04, [1], [80]), -3),
    "beep": at_level(partials(880, 0.1, [1]), -3),
    "snare": noise(0.2, -1) * np.exp(-np.arange(RATE // 5) / (0.03 * RATE)),
}


def guitar(level_db=-24):
    plucks = [Pluck(0.7 + 0.25 * n, 0.24, key, level_db) for n, key in enumerate(KEYS)]
    return render(plucks, RATE, tail_s=SECONDS)[: SECONDS * RATE]


def metronome(tick, first_s=0.1, seconds=SECONDS):
    audio = np.zeros(seconds * RATE)
    for start_s in np.arange(first_s, seconds, 0.45):
        audio = add(audio, start_s, TICKS[tick])
    return audio
