"""The playing that is timed. Attacks cost the most, so it has many, over the whole range."""

import random

import numpy as np
from numpy.typing import NDArray

from midiconv.config.schema import TrackingConfig
from midiconv.demo.string import Move, Pluck, render

SAMPLE_RATE = 48_000
PLUCKS_PER_S = 8
# Each note rings until the next is plucked, so the tracker never rests.
PLUCK_S = 1 / PLUCKS_PER_S
HAMMER_ON_EVERY = 4
LEVELS_DB = (-24.0, -8.0)
HISS_DB = -75.0


def busy_playing(tracking: TrackingConfig, seconds: float) -> NDArray[np.float32]:
    """Mono leaps with vibrato and hammer-ons, over hiss. It is the same on every run."""
    chance = random.Random(0)
    plucks = []
    for index in range(round(seconds * PLUCKS_PER_S)):
        key = chance.randrange(tracking.lowest_note, tracking.highest_note)
        moves = () if index % HAMMER_ON_EVERY else (Move(PLUCK_S / 2, key + 1),)
        level_db = chance.uniform(*LEVELS_DB)
        plucks.append(Pluck(index * PLUCK_S, PLUCK_S, key, level_db, moves, vibrato_cents=15))
    audio = render(plucks, SAMPLE_RATE, concert_pitch_hz=tracking.concert_pitch_hz)
    audio = audio[: round(seconds * SAMPLE_RATE)]
    audio += np.random.default_rng(0).normal(0, 10 ** (HISS_DB / 20), len(audio))
    return audio
