"""What a player gives `midiconv calibrate`."""

import numpy as np

from midiconv.demo.string import Pluck, render
from tests.support.takes import RATE


def plucks(level_db, keys=(45, 50, 55, 59)):
    """Four strings in two seconds, clipped as a converter would."""
    notes = [Pluck(0.1 + 0.4 * i, 0.3, key, level_db) for i, key in enumerate(keys)]
    return np.clip(render(notes, RATE, tail_s=1)[: 2 * RATE], -1, 1)
