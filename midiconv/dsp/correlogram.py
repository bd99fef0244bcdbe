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
LANES = 16
ROW_LENGTH = MAX_LAG + 2 * LANES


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
    gram.wave[MAX_SAMPLES : MAX_SAMPLES + gram.width] = 0
    gram.energy[MAX_SAMPLES : MAX_SAMPLES + gram.width] = 0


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
    for i in range(0, gram.hop, 2):
        delayed = wave[gram.head + i :]
        newer, older = delayed[0], delayed[1] if i + 1 < gram.hop else np.float32(0)
        for lag in range(lags):
            row[lag] += newer * delayed[lag] + older * delayed[lag + 1]


@kernel
def recent_rms(gram: Correlogram, count: int) -> float:
    """The level of the newest `count` samples."""
    energy = gram.energy[gram.head] - gram.energy[gram.head + count]
    return math.sqrt(max(energy, 0.0) / max(count, 1))


@kernel
def fill_mismatch(gram: Correlogram, out: Samples, first_lag: int, hops: int) -> None:
    """Fill `out` with the mismatch from `first_lag` up, comparing the newest `hops` hops."""
    hops = min(hops, gram.hops, ROWS - 1)
    now, then = _row(gram, 0)[first_lag:], _row(gram, hops)[first_lag:]
    end, start = gram.head, gram.head + hops * gram.hop
    old_end, old_start = gram.energy[end + first_lag :], gram.energy[start + first_lag :]
    # Sums of single precision cannot tell less than this from nothing.
    least = np.float32(1e-5) * gram.energy[end] + np.float32(1e-18)
    scale = np.float32(1 / math.sqrt(gram.energy[end] - gram.energy[start] + least))
    for i in range(min(len(out), len(now))):
        old_energy = old_end[i] - old_start[i] + least
        out[i] = np.float32(1) - (now[i] - then[i]) * scale / np.sqrt(old_energy)
