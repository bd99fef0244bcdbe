"""The playing that is timed. Attacks cost the most, so it has many, over the whole range."""

import random

import numpy as np
from numpy.typing import NDArray

from midiconv.config.schema import TrackingConfig
from midiconv.demo.string import Move, Pluck, render, strum

SAMPLE_RATE = 48_000
PLUCKS_PER_S = 8
# Each note rings until the next is plucked, so the tracker never rests.
PLUCK_S = 1 / PLUCKS_PER_S
HAMMER_ON_EVERY = 4
LEVELS_DB = (-24.0, -8.0)
HISS_DB = -75.0
STRUMS_PER_S = 4
# Of every four seconds of chords, the last is a line.
STRUMMED_S, PHRASE_S = 3, 4
# Major and minor, barred on the sixth string and on the fifth.
SHAPES = ((0, 7, 12, 16, 19, 24), (0, 7, 12, 15, 19, 24), (0, 7, 12, 16, 19), (0, 7, 12, 15, 19))
# Six strings at the hardest of these stay under full scale.
STRUM_LEVELS_DB = (-26.0, -16.0)


def busy_playing(tracking: TrackingConfig, seconds: float) -> NDArray[np.float32]:
    """Leaps with vibrato and hammer-ons over hiss, and with chords mostly strums.

    It is the same on every run.
    """
    chance = random.Random(0)
    plucks = []
    for index in range(round(seconds * PLUCKS_PER_S)):
        if tracking.chords and index * PLUCK_S % PHRASE_S < STRUMMED_S:
            stroke, between = divmod(index, PLUCKS_PER_S // STRUMS_PER_S)
            plucks += [] if between else _stroke(stroke, tracking, chance)
            continue
        key = chance.randrange(tracking.lowest_note, tracking.highest_note)
        moves = () if index % HAMMER_ON_EVERY else (Move(PLUCK_S / 2, key + 1),)
        level_db = chance.uniform(*LEVELS_DB)
        plucks.append(Pluck(index * PLUCK_S, PLUCK_S, key, level_db, moves, vibrato_cents=15))
    audio = render(plucks, SAMPLE_RATE, concert_pitch_hz=tracking.concert_pitch_hz)
    audio = audio[: round(seconds * SAMPLE_RATE)]
    audio += np.random.default_rng(0).normal(0, 10 ** (HISS_DB / 20), len(audio))
    return audio


def _stroke(number: int, tracking: TrackingConfig, chance: random.Random) -> list[Pluck]:
    """Down and up in turn, on a new chord that rings until the next."""
    root = min(tracking.lowest_note + chance.randrange(12), tracking.highest_note)
    keys = [root + step for step in chance.choice(SHAPES) if root + step <= tracking.highest_note]
    level_db = chance.uniform(*STRUM_LEVELS_DB)
    return strum(
        number / STRUMS_PER_S, 1 / STRUMS_PER_S, keys[:: -1 if number % 2 else 1], level_db
    )
