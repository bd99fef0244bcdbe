"""Stage 3, search: which period explains the wave since the onset, and how well.

Only samples from after the onset are compared, in a window that grows with the lag, so a high
note is known long before a low one could be.
"""

from typing import Annotated, NamedTuple

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import notch_bottom
from midiconv.dsp.correlogram import ROW_LENGTH, Correlogram, fill_mismatch
from midiconv.dsp.records import Samples
from midiconv.tracking.scale import Scale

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
# Every multiple of the period matches about as well as the period, and better if another string
# rings in sympathy. So a whole fraction of the best lag is the period if its own partials carry
# the sound: if the mismatch at its multiples is no more than this, given that of the best.
EQUAL_RATIO = 1.5
EQUAL_MARGIN = 0.08
# How far a notch may lie from a whole fraction of the best lag, as a share of that fraction.
FRACTION_TOLERANCE = 0.04
# Lags that share a window, in hops.
BAND_HOPS = 1


class Candidate(NamedTuple):
    period: float  # 0 if nothing repeats
    mismatch: float
    rival: float  # the mismatch of the best fraction of the period that was turned down


class Search:
    gram: Correlogram
    curve: Annotated[Samples, ROW_LENGTH]  # mismatch by lag


@kernel
def longest_judged(scale: Scale, elapsed: int) -> float:
    return (elapsed - LEAST_WINDOW_MS * scale.hop) / (1 + LEAST_WINDOW_SHARE)


@kernel
def find_period(search: Search, scale: Scale, elapsed: int) -> Candidate:
    """The best candidate, `elapsed` working samples after the onset."""
    last = min(int(longest_judged(scale, elapsed)), scale.longest + 1)
    if last <= scale.shortest:
        return Candidate(0.0, 1.0, 1.0)
    band = BAND_HOPS * scale.hop
    for first in range(0, last + 1, band):
        hops = int(_window(scale, first + band / 2, elapsed) / scale.hop + 0.5)
        fill_mismatch(search.gram, search.curve, first, min(first + band - 1, last), max(hops, 1))
    curve = search.curve[: last + 1]
    _discount_slow_waves(curve)
    found = fundamental_notch(curve, scale.shortest)
    if found.period == 0:
        return found
    # The curve has a small step wherever the window changes, so the notch is measured afresh.
    lag = int(found.period + 0.5)
    hops = max(int(_window(scale, lag, elapsed) / scale.hop + 0.5), 1)
    fill_mismatch(search.gram, search.curve, max(lag - 3, 0), lag + 3, hops)
    period, _ = _deepest_notch(search.curve, lag - 2, lag + 2)
    return Candidate(period, found.mismatch if period else 1.0, found.rival)


@kernel
def _window(scale: Scale, lag: float, elapsed: int) -> float:
    span = min(SPAN_SHARE * elapsed, MAX_SPAN_PERIODS * scale.longest)
    full = FULL_WINDOW_SHARE * lag + FULL_WINDOW_MS * scale.hop
    return max(min(full, elapsed - lag), span - lag)


@kernel
def _discount_slow_waves(curve: Samples) -> None:
    """A slow wave matches itself at any short lag.

    So, as in YIN, a notch counts only by how far it lies below the mean of the curve before it.
    """
    total = 0.0
    for lag in range(1, len(curve)):
        total += curve[lag]
        if total < lag:
            curve[lag] *= lag / (total + 1e-9)


@kernel
def fundamental_notch(curve: Samples, shortest: int) -> Candidate:
    """The deepest notch, or the shortest whole fraction of it that explains as much."""
    best_lag, best = _deepest_notch(curve, shortest, len(curve) - 2)
    if best_lag == 0:
        return Candidate(0.0, 1.0, 1.0)
    allowed = EQUAL_RATIO * best + EQUAL_MARGIN
    for parts in range(int(best_lag / shortest), 1, -1):
        period, mismatch = _fraction(curve, best_lag, parts, allowed)
        if mismatch <= allowed:
            return Candidate(period, mismatch, _rival(curve, period))
    return Candidate(best_lag, best, _rival(curve, best_lag))


@kernel
def _fraction(curve: Samples, lag: float, parts: int, allowed: float) -> tuple[float, float]:
    """The notch at this fraction of the lag, and the mean mismatch at its multiples."""
    reach = FRACTION_TOLERANCE * lag / parts + 1
    period, total = _deepest_notch(
        curve, int(lag / parts - reach + 0.5), int(lag / parts + reach + 0.5)
    )
    if total > 2 * allowed:
        return period, total
    for multiple in range(2, parts):
        near = multiple * lag / parts
        total += _deepest_notch(curve, int(near - reach + 0.5), int(near + reach + 0.5))[1]
    return period, total / (parts - 1)


@kernel
def _rival(curve: Samples, period: float) -> float:
    return _deepest_notch(curve, 2, int(0.8 * period))[1]


@kernel
def _deepest_notch(curve: Samples, first: int, last: int) -> tuple[float, float]:
    best_lag, best = 0.0, 1.0
    for lag in range(max(first, 2), min(last, len(curve) - 2) + 1):
        if curve[lag] < best + 0.1 and curve[lag - 1] >= curve[lag] < curve[lag + 1]:
            offset, depth = notch_bottom(curve[lag - 1], curve[lag], curve[lag + 1])
            if depth < best:
                best_lag, best = lag + offset, depth
    return best_lag, best
