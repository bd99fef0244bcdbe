"""The BACF's running view of the whole range, for the changes that have no onset.

It proposes the period of a note that swells in, or of one that was first taken for another,
and the wave confirms it. Its notches at a half and a third of the period measure the overtones.
"""

from typing import Annotated

from midiconv.dsp.bitstream import WORD_BITS, add_differences, count_differences, count_ones
from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import nearest_notch
from midiconv.dsp.correlogram import MAX_LAG
from midiconv.dsp.history import recent
from midiconv.dsp.notches import fundamental_notch
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH
from midiconv.tracking.bacf.scale import Scale, is_same_note

SURVEY_EVERY_MS = 12
# The share of a sine wave's bits that differ a third of a period later.
PURE_THIRD = 0.8


class Periodicity:
    curve: Annotated[Samples, MAX_LAG + WORD_BITS]  # by lag: 0 if all bits agree, 1 if none do
    period: float  # proposed and confirmed, or 0
    steady_ms: int


@kernel
def survey(view: Periodicity, ear: Listener, scale: Scale) -> None:
    """Call every SURVEY_EVERY_MS."""
    period = _confirm(ear, scale, propose(view, ear, scale, scale.longest))
    same = is_same_note(view.period, period)
    view.steady_ms = view.steady_ms + SURVEY_EVERY_MS if same else 0
    view.period = period


@kernel
def propose(view: Periodicity, ear: Listener, scale: Scale, longest: int) -> float:
    """The period, up to `longest`, at which the bits agree best."""
    words = longest // WORD_BITS + 1
    per_bit = _per_bit(ear, words)
    curve = view.curve[: ((longest + 1) // WORD_BITS + 1) * WORD_BITS]
    curve.fill(0)
    add_differences(ear.above, words, curve)
    add_differences(ear.below, words, curve)
    for lag in range(len(curve)):
        curve[lag] *= per_bit
    return fundamental_notch(curve[: longest + 2], scale.shortest).period


@kernel
def mismatch_near(ear: Listener, scale: Scale, period: float) -> tuple[float, float]:
    """The exact period and its mismatch, over a window that is fair to every lag."""
    wave = recent(ear.bright, scale.longest + int(period) + 16, 0)
    return nearest_notch(wave, period, scale.longest, 3)


@kernel
def _confirm(ear: Listener, scale: Scale, proposed: float) -> float:
    """Bits are exact only at whole lags, so they may prefer a multiple of a short period."""
    if proposed == 0:
        return 0.0
    period, mismatch = mismatch_near(ear, scale, proposed)
    if mismatch > GOOD_MISMATCH:  # too rough to overrule the faster stages
        return 0.0
    for divisor in (2, 2, 2, 3, 3, 5, 7):
        if period / divisor >= scale.shortest:
            shorter, its_mismatch = mismatch_near(ear, scale, period / divisor)
            if its_mismatch < 2 * mismatch + GOOD_MISMATCH:
                period, mismatch = shorter, its_mismatch
    return period


@kernel
def brightness(ear: Listener, period: float) -> float:
    """A pure tone has no bit in common with itself a half or a third of a period later.

    The more the second and third harmonics carry, the deeper the notches at those lags.
    """
    words = int(period) // WORD_BITS + 2
    per_bit = _per_bit(ear, words)
    half = per_bit * _differences(ear, int(period / 2 + 0.5), words)
    third = per_bit * _differences(ear, int(period / 3 + 0.5), words)
    return min(max(2 - half - third / PURE_THIRD, 0.0), 1.0)


@kernel
def _differences(ear: Listener, lag: int, words: int) -> int:
    return count_differences(ear.above, lag, words) + count_differences(ear.below, lag, words)


@kernel
def _per_bit(ear: Listener, words: int) -> float:
    """What one differing bit counts, for the mismatch to be 1 when no set bits coincide."""
    return 0.5 / max(count_ones(ear.above, words) + count_ones(ear.below, words), 1)
