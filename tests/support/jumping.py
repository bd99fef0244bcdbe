"""A note with an octave error in the sound itself."""

import numpy as np

from midiconv.demo.string import Pluck, render
from tests.support.takes import RATE

JUMP_S = (0.6, 0.8)


def jumping(key, octaves):
    """One note whose sound is an octave off for a stretch."""
    right, wrong = (render([Pluck(0.2, 1.1, key + 12 * n)], RATE) for n in (0, octaves))
    start, end = JUMP_S
    share = np.interp(np.arange(len(right)) / RATE, [start, start + 0.003, end, end + 0.003],
                      [0, 1, 1, 0])  # fmt: skip
    return right * (1 - share) + wrong * share
