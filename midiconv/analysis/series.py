"""Small tools for values that are sampled over time."""

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Of every pitch curve: well above the fastest vibrato, and a tenth of the settling limit.
FRAME_RATE_HZ = 200


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The start and the end, exclusive, of each unbroken stretch that is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def rms(values: Series) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else 0.0
