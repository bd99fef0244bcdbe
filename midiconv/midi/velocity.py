"""From the level of a pluck to a MIDI velocity."""

import math

from midiconv.config.schema import MidiConfig
from midiconv.midi.protocol import MAX_VELOCITY
from midiconv.tracking.events import NoteEvent

SOFT_VELOCITY = 24
HARD_VELOCITY = 120
# A swell is known long before its level is, so it counts as this share of the way from a soft
# pluck to a hard one: a velocity of 62.
SWELL_HARDNESS = 0.4
# General MIDI synths play a tenth of the velocity 40 dB softer.
_DB_PER_DECADE = 40
# Powers of the velocity's share of full scale. They move the middle, 64, to 84 and to 42.
_CURVE_EXPONENTS = {"linear": 1.0, "soft": 0.6, "hard": 1.6}


def velocity(level_db: float, soft_db: float, hard_db: float) -> int:
    """Linear in decibels from a soft pluck up. It tapers below that, so quiet notes still speak."""
    if level_db < soft_db:
        return max(1, round(SOFT_VELOCITY * 10 ** ((level_db - soft_db) / _DB_PER_DECADE)))
    hardness = (level_db - soft_db) / (hard_db - soft_db)
    return round(min(MAX_VELOCITY, SOFT_VELOCITY + hardness * (HARD_VELOCITY - SOFT_VELOCITY)))


def pluck_db(start: NoteEvent, config: MidiConfig) -> float:
    """The level that sets a note's velocity."""
    if not start.swelled:
        return start.level_db
    span_db = config.velocity_hard_db - config.velocity_soft_db
    return max(start.level_db, config.velocity_soft_db + SWELL_HARDNESS * span_db)


def shaped_velocity(level_db: float, config: MidiConfig) -> int:
    """The velocity to send: the fixed one, or the pluck's through the curve and the limits."""
    if config.velocity_fixed is not None:
        return config.velocity_fixed
    share = velocity(level_db, config.velocity_soft_db, config.velocity_hard_db) / MAX_VELOCITY
    curved = round(MAX_VELOCITY * math.pow(share, _CURVE_EXPONENTS[config.velocity_curve]))
    return max(config.velocity_min, min(config.velocity_max, curved))
