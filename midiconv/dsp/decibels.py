"""Amplitudes as levels. Importing this does not load the compiler; `kernel` can compile it."""

import math

# Below the smallest step of any converter.
FLOOR_DB = -180.0


def decibels(amplitude: float, floor_db: float = FLOOR_DB) -> float:
    """The level against full scale. Silence, and what is not a number, give the floor."""
    return max(floor_db, 20 * math.log10(amplitude)) if amplitude > 0 else floor_db
