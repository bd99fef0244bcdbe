"""A string's own signal, made safe to listen to: finite, within full scale and with no offset."""

import math

from midiconv.dsp.compiler import inlined

# Far enough under a bass's low B to leave it alone. An octaver would make a tone of an offset.
OFFSET_CUTOFF_HZ = 5.0
# Keeps the filters from decaying into denormal numbers, which are slow.
FLOOR = 1e-20


class Pickup:
    channel: int
    offset: float


def offset_smoothing(rate: int) -> float:
    return 1 - math.exp(-2 * math.pi * OFFSET_CUTOFF_HZ / rate)


@inlined
def pick_up(pickup: Pickup, sample: float, smoothing: float) -> float:
    safe = min(max(sample, -1.0), 1.0) if math.isfinite(sample) else 0.0
    centred = safe - pickup.offset
    if abs(centred) < FLOOR:
        return FLOOR
    pickup.offset += smoothing * centred
    return centred
