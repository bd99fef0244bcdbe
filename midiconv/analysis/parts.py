"""A pitch curve as the sum of detune, envelope, vibrato and fluctuation, all in cents."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import FRAME_RATE_HZ, Flags, Series, runs

# A hand shakes a string 4 to 8 times a second. Each crossover lies an octave outside that.
ENVELOPE_BELOW_HZ = 2.0
FLUCTUATION_ABOVE_HZ = 16.0
# Fourth-order Linkwitz-Riley: steeper slopes ring after every bend.
CROSSOVER_ORDER = 4
# The lower crossover forgets within this time.
PADDING_S = 1.0
# Further from the key than this, the string is bent rather than out of tune.
UNBENT_CENTS = 60.0
SLOWEST_VIBRATO_HZ = 2.5
FASTEST_VIBRATO_HZ = 13.0
# Shallower movement is not heard as vibrato, and an untouched string has as much.
LEAST_DEPTH_CENTS = 3.0
# A bend leaves two large swings in the band; vibrato leaves more, and they are alike.
LEAST_SWINGS = 3
SWING_LENGTH_RATIO = 1.4
SWING_DEPTH_RATIO = 2.0
# The vibrato is carried past each end as it was over this many cycles.
END_CYCLES = 1.5
# And the slope, as it was over this long: more than a cycle of the usual vibrato.
END_SLOPE_S = 0.3


class Vibrato(NamedTuple):
    rate_hz: float
    depth_cents: float  # from centre to peak


class Parts(NamedTuple):
    detune: float
    envelope: Series
    vibrato: Series
    fluctuation: Series


def split(cents: Series) -> Parts:
    """The parts add up to `cents`, which is sampled at FRAME_RATE_HZ."""
    course, middle = _bands(cents, None)
    if vibrato := find_vibrato(middle):
        course, middle = _bands(cents, vibrato.rate_hz)
    unbent = np.abs(cents - middle * bool(vibrato)) < UNBENT_CENTS
    steady = course if vibrato else cents
    detune = float(np.median(steady[unbent] if unbent.any() else steady))
    return Parts(detune, course - detune, middle, cents - course - middle)


def find_vibrato(band: Series) -> Vibrato | None:
    """From the longest train of like swings in the vibrato part, if there is one."""
    before = np.flatnonzero(np.diff(band > 0))
    if len(before) <= LEAST_SWINGS:
        return None
    crossings = before + band[before] / (band[before] - band[before + 1])
    lengths_s = np.maximum(np.diff(crossings), 1e-9) / FRAME_RATE_HZ
    depths = np.maximum.reduceat(np.abs(band), before + 1)[:-1]
    rates = 0.5 / lengths_s
    fits = (rates > SLOWEST_VIBRATO_HZ) & (rates < FASTEST_VIBRATO_HZ)
    fits &= depths > LEAST_DEPTH_CENTS
    linked = fits[1:] & fits[:-1]
    linked &= _alike(lengths_s, SWING_LENGTH_RATIO) & _alike(depths, SWING_DEPTH_RATIO)
    trains = [slice(a, b + 1) for a, b in runs(linked) if b + 1 - a >= LEAST_SWINGS]
    if not trains:
        return None
    train = max(trains, key=lambda each: float(depths[each].sum()))
    rate = np.array(0.5 / lengths_s[train].mean())
    return Vibrato(float(rate), float(np.median(depths[train]) / _vibrato_gain(rate)))


def _alike(values: Series, ratio: float) -> Flags:
    return (values[1:] < ratio * values[:-1]) & (values[:-1] < ratio * values[1:])


def _low_pass(hertz: Series, crossover_hz: float) -> Series:
    """With no phase shift, so the high-pass is exactly what this leaves."""
    return 1 / (1 + (hertz / crossover_hz) ** CROSSOVER_ORDER)


def _vibrato_gain(hertz: Series) -> Series:
    return (1 - _low_pass(hertz, ENVELOPE_BELOW_HZ)) * _low_pass(hertz, FLUCTUATION_ABOVE_HZ)


def _bands(cents: Series, vibrato_hz: float | None) -> tuple[Series, Series]:
    """The slow band and the vibrato's. The filters see no trend and no edge to ring on."""
    lead, tail = _lead_in(cents, vibrato_hz), _lead_in(cents[::-1], vibrato_hz)[::-1]
    padded = np.concatenate([lead, cents, tail])
    trend = np.linspace(padded[0], padded[-1], len(padded))
    spectrum = np.fft.rfft(padded - trend)
    hertz = np.fft.rfftfreq(len(padded), 1 / FRAME_RATE_HZ).astype(np.float64)
    slow, middle = (
        np.fft.irfft(spectrum * gain, len(padded))
        for gain in (_low_pass(hertz, ENVELOPE_BELOW_HZ), _vibrato_gain(hertz))
    )
    inside = slice(len(lead), -len(tail))
    return (trend + slow)[inside], middle[inside]


def _lead_in(cents: Series, vibrato_hz: float | None) -> Series:
    """What might have come before: vibrato and slope carried on, over a mirror of all else."""
    count = round(PADDING_S * FRAME_RATE_HZ)
    frames = np.arange(-count, len(cents))
    carried = np.zeros(len(frames))
    if vibrato_hz:
        phase = 2 * np.pi * vibrato_hz * frames / FRAME_RATE_HZ
        basis = np.column_stack([np.sin(phase), np.cos(phase), frames, np.ones(len(frames))])
        span = round(END_CYCLES * FRAME_RATE_HZ / vibrato_hz)
        weights = np.linalg.lstsq(basis[count:][:span], cents[:span], rcond=None)[0]
        carried = basis[:, :2] @ weights[:2]
    carried = carried + frames * _first_slope(cents - carried[count:])
    return np.pad(cents - carried[count:], (count, 0), "symmetric")[:count] + carried[:count]


def _first_slope(cents: Series) -> float:
    """Per frame. A step fools one estimate and a wobble the other, so the gentler one counts."""
    half = min(len(cents), round(END_SLOPE_S * FRAME_RATE_HZ)) // 2
    if not half:
        return 0.0
    by_steps = np.median(np.diff(cents[: 2 * half]))
    by_halves = (np.median(cents[half : 2 * half]) - np.median(cents[:half])) / half
    return float(np.median([by_steps, by_halves, 0.0]))
