"""The frequency of a held tone, to a fraction of a cent.

The tracker answers in milliseconds with the period of the whole wave, which a stiff string's
overtones pull sharp. A tuner can wait: autocorrelation names the note, and the spectrum of a long
window then gives its fundamental alone.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.floating]

# Twelve periods of a bass's low B, which keeps its partials well apart.
WINDOW_S = 0.4
# Every profile's range, with room for a slack string and a high concert pitch.
LOWEST_HZ = 21.0
HIGHEST_HZ = 5600.0
# Lags are sampled this much finer than the highest period, so that no peak falls between two.
LAGS_PER_PERIOD = 8
# Below this a sound is noise, a chord, or two notes in one window.
MIN_PERIODICITY = 0.75
# Multiples of the period repeat as well as it does, and with hum a little better.
NEARLY_AS_PERIODIC = 0.87
# A partial 30 dB below the strongest is too easily pulled by noise.
USABLE_PARTIAL = 0.03
# How far a stiff string's low partials lie from multiples of the wave's rate: half a semitone.
PARTIAL_SPREAD = 0.03
# Mains harmonics lie 2% from where a D2's or a G2's lower partials would, and must not count.
SAME_STRING_SPREAD = 0.007
MAX_PARTIAL = 4


def frequency_hz(audio: Signal, sample_rate: int) -> float | None:
    """The fundamental of about WINDOW_S of mono audio, or None if it has no single pitch."""
    size = 1 << (2 * len(audio)).bit_length()
    bin_hz = sample_rate / size
    spectrum = np.fft.rfft((audio - audio.mean()) * _window(len(audio)), size)
    levels = np.abs(spectrum[: round(1.1 * HIGHEST_HZ / bin_hz)])
    levels[: round(0.7 * LOWEST_HZ / bin_hz)] = 0  # handling noise
    if not levels.max() > 0:
        return None
    rough_hz = _repetition_hz(levels, bin_hz, len(audio) / sample_rate)
    if rough_hz is None:
        return None
    rough = _true_fundamental(levels, rough_hz / bin_hz, LOWEST_HZ / bin_hz)
    for number in range(1, MAX_PARTIAL + 1):
        if place := _partial(levels, number * rough):
            return place * bin_hz / number
    return None


@functools.lru_cache(maxsize=2)
def _window(length: int) -> Signal:
    return np.hanning(length)


def _repetition_hz(levels: Signal, bin_hz: float, window_s: float) -> float | None:
    """The highest rate at which the wave repeats nearly as well as at any."""
    size = 1 << round(math.log2(LAGS_PER_PERIOD * HIGHEST_HZ / bin_hz))
    lag_rate = size * bin_hz
    likeness = np.fft.irfft(levels**2, size)[: round(lag_rate / LOWEST_HZ)]
    # A Hann window's own autocorrelation starts as this parabola.
    taper = 1 - 2 / 3 * (np.pi * np.arange(len(likeness)) / lag_rate / window_s) ** 2
    likeness /= likeness[0] * taper
    inner = likeness[1:-1]
    lags = 1 + np.flatnonzero((inner > likeness[:-2]) & (inner >= likeness[2:]))
    lags = lags[lags > np.argmax(likeness < 0)]  # not ripple on the peak at no lag
    if not len(lags) or (best := likeness[lags].max()) < MIN_PERIODICITY:
        return None
    lag = int(lags[np.argmax(likeness[lags] >= NEARLY_AS_PERIODIC * best)])
    return lag_rate / (lag + _vertex(likeness[lag - 1 : lag + 2]))


def _true_fundamental(levels: Signal, rough: float, lowest: float) -> float:
    """A loud second or third partial passes for the note, but has the others on either side."""
    for number in (2, 3):
        below = rough / number
        if below >= lowest and all(_is_partial(levels, rough + side) for side in (-below, below)):
            return below
    return rough


def _is_partial(levels: Signal, expected: float) -> bool:
    place = _partial(levels, expected)
    return place is not None and abs(place / expected - 1) < SAME_STRING_SPREAD


def _partial(levels: Signal, near: float) -> float | None:
    """The exact bin of a usable peak close to `near`."""
    first = math.floor(near * (1 - PARTIAL_SPREAD)) - 1
    span = levels[first : math.ceil(near * (1 + PARTIAL_SPREAD)) + 2]
    top = int(span.argmax()) if len(span) else 0
    if not 0 < top < len(span) - 1 or span[top] < USABLE_PARTIAL * levels.max():
        return None
    return first + top + _vertex(np.log(span[top - 1 : top + 2] + 1e-30))


def _vertex(three: Signal) -> float:
    """Where the parabola through a peak and its neighbours tops, from the middle one."""
    before, peak, after = map(float, three)
    return (before - after) / (2 * (before - 2 * peak + after))
