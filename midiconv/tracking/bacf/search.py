"""Stage 3, search: which period explains the wave since the onset, and how well.

Only samples from after the onset are compared, in a window that grows with the lag, so a high
note is known long before a low one could be.
"""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlogram import GROUP, ROW_LENGTH, Correlogram, fill_mismatch
from midiconv.dsp.notches import Candidate, deepest_notch, discount_slow_waves, fundamental_notch
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.scale import Scale

# A lag can be judged once this much has repeated: a share of itself, plus a fixed time.
LEAST_WINDOW_SHARE = 0.15
LEAST_WINDOW_MS = 1.7
# Given more audio, the window grows to this and then slides away from the noise of the pick.
FULL_WINDOW_SHARE = 0.34
FULL_WINDOW_MS = 3.0
# Short lags are compared over this share of the time since the onset, up to the longest period.
# Less could fit inside the ripple between the pulses of a low note, which looks like a high note.
SPAN_SHARE = 0.36
# Short windows match by chance, so a window of one millisecond has this added to its mismatch.
CHANCE_MISMATCH = 0.08


class Search:
    gram: Correlogram
    curve: Annotated[Samples, ROW_LENGTH]  # mismatch by lag


@kernel
def find_period(search: Search, scale: Scale, elapsed: int) -> Candidate:
    """The best candidate, `elapsed` working samples after the onset."""
    longest_judged = (elapsed - LEAST_WINDOW_MS * scale.hop) / (1 + LEAST_WINDOW_SHARE)
    last = min(int(longest_judged), scale.longest + 1)
    if last <= scale.shortest:
        return Candidate(0.0, 1.0, 1.0)
    band = max(scale.hop // GROUP, 1) * GROUP  # lags that share a window
    for first in range(0, last + 1, band):
        window_ms = _window_ms(scale, first + band / 2, elapsed)
        out = search.curve[first : first + band]
        fill_mismatch(search.gram, out, first, window_ms, CHANCE_MISMATCH / window_ms)
    curve = search.curve[: last + 1]
    discount_slow_waves(curve)
    found = fundamental_notch(curve, scale.shortest)
    period = _measure_afresh(search, scale, found.period, elapsed) if found.period else 0.0
    return Candidate(period, found.mismatch if period else 1.0, found.rival)


@kernel
def _measure_afresh(search: Search, scale: Scale, period: float, elapsed: int) -> float:
    """The curve has a small step wherever the window changes, which would pull a notch aside."""
    lag = int(period + 0.5)
    first = max(lag - 3, 0)
    out = search.curve[first : first + GROUP]
    fill_mismatch(search.gram, out, first, _window_ms(scale, lag, elapsed), 0.0)
    return deepest_notch(search.curve, lag - 2, lag + 2)[0]


@kernel
def _window_ms(scale: Scale, lag: float, elapsed: int) -> int:
    span = min(SPAN_SHARE * elapsed, scale.longest)
    full = FULL_WINDOW_SHARE * lag + FULL_WINDOW_MS * scale.hop
    return max(int(max(min(full, elapsed - lag), span - lag) / scale.hop + 0.5), 1)
