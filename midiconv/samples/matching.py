"""Giving one recording the timbre of another, through an impulse response."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.samples.sound import Sound, is_sounding, ramp

Phase = Literal["linear", "minimum"]

SPECTRUM_S = 0.15
EDGE_S = 0.03
# Where the source has little but noise, more gain would bring up only that.
MOST_BOOST_DB = 40.0
MOST_CUT_DB = 70.0
# Smoothing and the response's length blur the gain. Unless the smoothing is wider than that, what
# is left over in each third of an octave is corrected again. A partial that lies across a band's
# edge in the two sounds cannot be matched, so the correction is limited to this gain.
ROUNDS = 6
MOST_TRIM = 2.0
# The source has energy in a band that is within this of its strongest.
HAS_ENERGY_DB = 40.0
THIRDS_HZ = 1000 * 2 ** (np.arange(-15, 14) / 3)
EDGES_HZ = np.r_[THIRDS_HZ * 2 ** (-1 / 6), THIRDS_HZ[-1] * 2 ** (1 / 6)]
# Levels are read as by an analyser, through Butterworth band-passes of this order. With hard edges,
# a few cents of tuning would move a partial from one band to the next.
ANALYSER_ORDER = 3
THIRD_Q = 1 / (2 ** (1 / 6) - 2 ** (-1 / 6))


class Response(NamedTuple):
    taps: Series
    delay: int  # in samples; `filtered` takes it out again


def response(
    source: Sound, target: Sound, length_s: float, smoothing_octaves: float, phase: Phase
) -> Response:
    """Both must be at one sample rate."""
    half = max(round(length_s * source.rate / 2), 1)
    size = max(_size(source), 1 << (4 * half).bit_length())
    own, wanted = _spectrum(source, size), _spectrum(target, size)
    level = np.sqrt(wanted.sum() / own.sum())
    limits = level * 10 ** (-MOST_CUT_DB / 20), level * 10 ** (MOST_BOOST_DB / 20)
    gain = np.sqrt(_smoothed(wanted, smoothing_octaves) / _smoothed(own, smoothing_octaves))
    hz = np.fft.rfftfreq(size, 1 / source.rate)
    bands = np.searchsorted(EDGES_HZ, hz)
    trims = np.ones(bands.max() + 1)
    for _ in range(ROUNDS if smoothing_octaves <= 1 / 3 else 1):
        trimmed = np.clip(gain * trims[bands], *limits)
        taps = np.roll(np.fft.irfft(trimmed), half)[: 2 * half + 1] * _taper(half)
        reached = np.abs(np.fft.rfft(taps, size))
        goal, got = (np.bincount(bands, power) + 1e-30 for power in (wanted, own * reached**2))
        trims = np.clip(trims * np.sqrt(goal / got), 1 / MOST_TRIM, MOST_TRIM)
    loudness = np.sqrt(goal.sum() / got.sum())
    taps, reached = loudness * taps, loudness * reached
    if phase == "linear":
        return Response(taps, half)
    return Response(_minimum_phase(reached)[: 2 * half + 1] * _taper(2 * half)[2 * half :], 0)


def filtered(sound: Sound, through: Response) -> Sound:
    size = 1 << (len(sound.audio) + len(through.taps)).bit_length()
    spectrum = np.fft.rfft(sound.audio.T, size) * np.fft.rfft(through.taps, size)
    return sound.holding(np.fft.irfft(spectrum).T[through.delay :][: len(sound.audio)].copy())


def thirds_db(sound: Sound) -> Series:
    """The level in each third of an octave, while it sounds."""
    size = _size(sound)
    ratios = np.fft.rfftfreq(size, 1 / sound.rate)[1:] / THIRDS_HZ[:, None]
    passed = 1 / (1 + np.square(THIRD_Q * (ratios - 1 / ratios)) ** ANALYSER_ORDER)
    return np.asarray(10 * np.log10(passed @ _spectrum(sound, size)[1:] + 1e-15))


def worst_db(levels_db: Series, wanted_db: Series, source_db: Series) -> float:
    """The largest difference, in the bands where the source has energy."""
    return float(np.abs(levels_db - wanted_db)[source_db > source_db.max() - HAS_ENERGY_DB].max())


def centroid_hz(sound: Sound) -> float:
    """How bright it is."""
    return float(np.average(THIRDS_HZ, weights=10 ** (thirds_db(sound) / 10)))


def _size(sound: Sound) -> int:
    return 1 << round(SPECTRUM_S * sound.rate).bit_length()


def _spectrum(sound: Sound, size: int) -> Series:
    """The mean power in each bin, over the time in which it sounds."""
    sounding, taper = is_sounding(sound.levels_db()), np.hanning(size)
    total, hop = np.zeros(size // 2 + 1), size // 4
    times = sound.times  # a file that is cut in mid-note has a click at its edge
    edges = ramp(times, 0, EDGE_S) * ramp(sound.seconds - times, 0, EDGE_S)
    for channel in sound.audio.T:
        for window in sliding_window_view(np.pad(channel * edges, size), size)[::hop]:
            total += np.abs(np.fft.rfft(window * taper)) ** 2
    samples = sounding.sum() / FRAME_RATE_HZ * sound.rate * sound.audio.shape[1]
    total *= 2 * hop / (size * np.sum(taper**2) * samples)
    total += 1e-14 * total.max()
    return total


def _smoothed(values: Series, octaves: float) -> Series:
    """The mean over this many octaves about each bin."""
    bins, summed = np.arange(len(values)) + 0.5, np.r_[0, np.cumsum(values)]
    reach = np.maximum(bins * (2 ** (octaves / 2) - 1), 1)
    low, high = np.maximum(bins - reach, 0), np.minimum(bins + reach, len(values))
    edges = np.arange(len(summed))
    return np.asarray(
        (np.interp(high, edges, summed) - np.interp(low, edges, summed)) / (high - low)
    )


def _taper(half: int) -> Series:
    return np.hanning(2 * half + 3)[1:-1]


def _minimum_phase(magnitudes: Series) -> Series:
    """By folding the cepstrum."""
    cepstrum = np.fft.irfft(np.log(magnitudes + 1e-9 * magnitudes.max()))
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))
