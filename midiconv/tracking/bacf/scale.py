"""The tracker's own units: working samples, hops, periods and pitches."""

import math

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlogram import MAX_HOP, MAX_LAG
from midiconv.tracking.settings import StringSettings

# The tracker decides once a hop, so times in hops are times in milliseconds.
HOPS_PER_SECOND = 1000
# Enough samples in the shortest period to keep its first overtones and to interpolate well.
SAMPLES_PER_SHORTEST_PERIOD = 12
MIN_HOP = 6
# Strings are tuned flat and bent sharp, so the search goes this far beyond the range.
RANGE_MARGIN_SEMITONES = 0.8
# Periods within 40 cents of each other are nearer than any two frets.
SAME_NOTE_RATIO = 1.0234
# The longest that is searched for on a guitar. Heavier strings take longer to settle.
GUITAR_PERIOD_MS = 16.1


class Scale:
    """Audio is resampled to a rate that suits the range, so any input rate tracks alike."""

    hop: int  # working samples in a millisecond
    concert_period: float  # of the A above middle C, in working samples
    shortest: int  # periods in range, in working samples
    longest: int


def set_up_scale(
    scale: Scale, string: StringSettings, concert_pitch_hz: float, top_semitone: int
) -> None:
    """The rate suits `top_semitone`, the whole instrument's: every string has its overtones."""
    lowest_hz, highest_hz, top_hz = (
        concert_pitch_hz * 2 ** ((semitone - 69) / 12)
        for semitone in (
            string.lowest_semitone - RANGE_MARGIN_SEMITONES,
            string.highest_semitone + RANGE_MARGIN_SEMITONES,
            top_semitone + RANGE_MARGIN_SEMITONES,
        )
    )
    wanted = int(SAMPLES_PER_SHORTEST_PERIOD * top_hz / HOPS_PER_SECOND)
    affordable = int((MAX_LAG - 2) * lowest_hz / HOPS_PER_SECOND)
    scale.hop = min(max(wanted, MIN_HOP), MAX_HOP, affordable)
    rate = scale.hop * HOPS_PER_SECOND
    scale.concert_period = rate / concert_pitch_hz
    scale.shortest = int(rate / highest_hz)
    scale.longest = math.ceil(rate / lowest_hz)


@kernel
def pitch_of(scale: Scale, period: float) -> float:
    return 69 + 12 * math.log2(scale.concert_period / period)


@kernel
def interval(period: float, other: float) -> float:
    """Semitones from the pitch of one period up to that of the other."""
    return 12 * math.log2(period / other)


@kernel
def hops_in(scale: Scale, samples: float) -> int:
    """The fewest hops that cover this many samples."""
    return int(samples / scale.hop) + 1


@kernel
def whole_periods(scale: Scale, period: float, least_ms: float) -> int:
    """The samples in the fewest whole periods that last longer than this."""
    return int(period * (int(least_ms * scale.hop / period) + 1) + 0.5)


@kernel
def is_same_note(period: float, other: float) -> bool:
    """A period of 0, which stands for none, is the same as no other."""
    return other / SAME_NOTE_RATIO < period < other * SAME_NOTE_RATIO


@kernel
def is_multiple(period: float, of: float) -> bool:
    return of > 0 and is_same_note(period, round(period / of) * of)
