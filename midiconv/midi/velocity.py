"""From the level of a pluck to a MIDI velocity."""

from midiconv.midi.protocol import MAX_VELOCITY

SOFT_VELOCITY = 24
HARD_VELOCITY = 120
# General MIDI synths play a tenth of the velocity 40 dB softer.
_DB_PER_DECADE = 40


def velocity(level_db: float, soft_db: float, hard_db: float) -> int:
    """Linear in decibels from a soft pluck up. It tapers below that, so quiet notes still speak."""
    if level_db < soft_db:
        return max(1, round(SOFT_VELOCITY * 10 ** ((level_db - soft_db) / _DB_PER_DECADE)))
    hardness = (level_db - soft_db) / (hard_db - soft_db)
    return round(min(MAX_VELOCITY, SOFT_VELOCITY + hardness * (HARD_VELOCITY - SOFT_VELOCITY)))
