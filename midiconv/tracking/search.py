"""Stage 3, search: which period explains the wave since the onset, and how well.

Only samples from after the onset are compared, in a window that grows with the lag, so a high
note is known long before a low one could be.
"""

from typing import Annotated, NamedTuple

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch, notch_bottom
from midiconv.dsp.records import Samples
from midiconv.tracking.scale import MAX_LAG, Scale

# A lag can be judged once this much has repeated: a share of itself, plus a fixed time.
LEAST_WINDOW_SHARE = 0.25
LEAST_WINDOW_MS = 2.0
# Given more audio, the window grows to this and then slides away from the noise of the pick.
FULL_WINDOW_SHARE = 0.7
FULL_WINDOW_MS = 3.0
# Short lags are compared over this share of the time since the onset. Less could fit inside
# the ripple between the pulses of a low note, which looks like a high note.
SPAN_SHARE = 0.65
MAX_SPAN_PERIODS = 1.8
# Every multiple of the period matches about as well as the period, so the shortest lag wins
# among those with no more than this mismatch, given that of the best.
EQUAL_RATIO = 1.5
EQUAL_MARGIN = 0.04


class Candidate(NamedTuple):
    period: float  # 0 if nothing repeats
    mismatch: float
    rival: float  # the lowest mismatch at a shorter lag


class Search:
    curve: Annotated[Samples, MAX_LAG + 4]  # mismatch by lag


@kernel
def window_for(scale: Scale, lag: float, elapsed: int) -> int:
    """Samples to compare at this lag, `elapsed` samples after the onset."""
    span = min(SPAN_SHARE * elapsed, MAX_SPAN_PERIODS * scale.longest)
    full = FULL_WINDOW_SHARE * lag + FULL_WINDOW_MS * scale.hop
    return int(max(min(full, elapsed - lag), span - lag))


@kernel
def longest_judged(scale: Scale, elapsed: int) -> float:
    return (elapsed - LEAST_WINDOW_MS * scale.hop) / (1 + LEAST_WINDOW_SHARE)


@kernel
def find_period(search: Search, scale: Scale, wave: Samples, elapsed: int) -> Candidate:
    last = min(int(longest_judged(scale, elapsed)), scale.longest + 1)
    curve, total = search.curve, 0.0
    for lag in range(1, last + 1):
        value = mismatch(wave, lag, window_for(scale, lag, elapsed))
        # As in YIN: a slow wave matches itself at any short lag, so a notch counts only by
        # how far it lies below the mean of the curve before it.
        total += value
        curve[lag] = value / min(1.0, total / lag + 1e-9)
    return shortest_deep_notch(curve[: max(last + 1, 0)], scale.shortest)


@kernel
def shortest_deep_notch(curve: Samples, shortest: int) -> Candidate:
    deepest = 1.0
    for lag in range(shortest, len(curve) - 1):
        if curve[lag - 1] >= curve[lag] < curve[lag + 1]:
            deepest = min(deepest, notch_bottom(curve[lag - 1], curve[lag], curve[lag + 1])[1])
    rival = 1.0
    for lag in range(max(shortest // 3, 2), len(curve) - 1):
        if curve[lag - 1] >= curve[lag] < curve[lag + 1]:
            offset, depth = notch_bottom(curve[lag - 1], curve[lag], curve[lag + 1])
            if lag >= shortest and depth <= EQUAL_RATIO * deepest + EQUAL_MARGIN:
                return Candidate(lag + offset, depth, rival)
            rival = min(rival, depth)
    return Candidate(0.0, 1.0, 1.0)
