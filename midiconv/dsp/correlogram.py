"""The mismatch at every lag, over windows of any length, for the cost of one hop's products.

Each hop adds a row: by lag, the sum so far of the wave times its delayed copy. The correlation
over the last few hops is then the difference of two rows.
"""

import math
from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import inlined, kernel
from midiconv.dsp.records import Samples

MAX_LAG = 1000
MAX_HOP = 32
ROWS = 64
# The most samples that can be taken after a restart.
MAX_SAMPLES = 8192
# Lags are worked in whole groups of this many, which fill the vector registers.
LANES = 32
GROUP = 8
ROW_LENGTH = MAX_LAG + 2 * MAX_HOP


class Correlogram:
    hop: int
    width: int  # lags in a row
    hops: int  # taken since the last `restart`
    products: Annotated[Samples, ROWS * ROW_LENGTH]
    # The next two run newest first, so that a longer lag is a higher index.
    wave: Annotated[Samples, MAX_SAMPLES + 2 * ROW_LENGTH]
    energy: Annotated[Samples, MAX_SAMPLES + 2 * ROW_LENGTH]  # summed since the restart
    head: int


@inlined
def _row(gram: Correlogram, hops_back: int) -> Samples:
    start = ((gram.hops - hops_back) & (ROWS - 1)) * gram.width
    return gram.products[start : start + gram.width]


@kernel
def restart(gram: Correlogram, hop: int, longest_lag: int) -> None:
    """Forget the past: the wave is taken to have been silent until now."""
    gram.hop, gram.width = hop, (longest_lag // LANES + 1) * LANES
    gram.hops = 0
    gram.head = MAX_SAMPLES
    _row(gram, 0)[:] = 0
    gram.wave[MAX_SAMPLES : MAX_SAMPLES + gram.width + LANES] = 0
    gram.energy[MAX_SAMPLES : MAX_SAMPLES + gram.width + LANES] = 0


@kernel
def has_room(gram: Correlogram) -> bool:
    return gram.head >= gram.hop


@kernel
def add_hop(gram: Correlogram, samples: Samples) -> None:
    """Take one hop, oldest sample first. Call only while `has_room`."""
    wave, energy = gram.wave, gram.energy
    for sample in samples:
        gram.head -= 1
        wave[gram.head] = sample
        energy[gram.head] = energy[gram.head + 1] + sample * sample
    gram.hops += 1
    before, row = _row(gram, 1), _row(gram, 0)
    for lag in range(len(row)):
        row[lag] = before[lag]
    lags = min(gram.width, (gram.hops * gram.hop // LANES + 1) * LANES)
    # Four samples to a pass, so that the row is read and written a quarter as often.
    for i in range(0, gram.hop, 4):
        delayed, left = wave[gram.head + i :], gram.hop - i
        a, b = delayed[0], delayed[1] * np.float32(left > 1)
        c, d = delayed[2] * np.float32(left > 2), delayed[3] * np.float32(left > 3)
        for lag in range(lags):
            pair = a * delayed[lag] + b * delayed[lag + 1]
            row[lag] += pair + c * delayed[lag + 2] + d * delayed[lag + 3]


@kernel
def recent_rms(gram: Correlogram, count: int) -> float:
    """The level of the newest `count` samples."""
    energy = gram.energy[gram.head] - gram.energy[gram.head + count]
    return math.sqrt(max(energy, 0.0) / max(count, 1))


@kernel
def fill_mismatch(
    gram: Correlogram, out: Samples, first_lag: int, hops: int, penalty: float
) -> None:
    """Fill `out` with the mismatch from `first_lag` up, comparing the newest `hops` hops.

    Its length must be a multiple of GROUP. `penalty` is added to every value.
    """
    hops = min(hops, gram.hops, ROWS - 1)
    now, then = _row(gram, 0)[first_lag:], _row(gram, hops)[first_lag:]
    end, start = gram.head, gram.head + hops * gram.hop
    old_end, old_start = gram.energy[end + first_lag :], gram.energy[start + first_lag :]
    # Sums of single precision cannot tell less than this from nothing.
    least = np.float32(1e-5) * gram.energy[end] + np.float32(1e-18)
    scale = np.float32(1 / math.sqrt(gram.energy[end] - gram.energy[start] + least))
    base = np.float32(1 + penalty)
    # Whole groups of lags, since a loop of a known length becomes one run of vector instructions.
    for group in range(min(len(out), len(now)) // GROUP):
        for i in range(GROUP):
            lag = np.uint64(GROUP * group + i)
            old_energy = old_end[lag] - old_start[lag] + least
            out[lag] = base - (now[lag] - then[lag]) * scale / np.sqrt(old_energy)
