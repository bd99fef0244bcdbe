"""Describing the newest audio to the network, as the planes that `grid.py` names."""

import math
from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch_pair
from midiconv.dsp.history import History, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.network import grid
from midiconv.tracking.network.bands import BAND_HZ, Places, Readings, measure_bands, set_up_places
from midiconv.tracking.network.grid import BANDS, KEYS, LOWEST_BAND, RATE
from midiconv.tracking.network.register import GUITAR, Register
from midiconv.tracking.network.simd import multiply_pair
from midiconv.tracking.network.spectrum import (
    MAX_BINS,
    Spectrum,
    analyse,
    set_up_spectrum,
)

# Levels are measured against the strongest partial of late, down to this share of it.
FLOOR_SHARE = np.float32(0.002)
# That reference falls faster than a string fades, and the playing level far slower.
REFERENCE_FADE = 10 ** (-30 / 20 * grid.FRAME_MS / 1000)
PLAYING_FADE = 10 ** (-1 / 20 * grid.FRAME_MS / 1000)
LEAST_REFERENCE = 1e-6
# Strings are out of tune by about this share, which blurs the teeth of a comb as they go up.
TUNING_SPREAD = 0.009
_NO_BIAS = np.zeros(2, np.float32)


class View:
    """A window's spectrum, and what turns it into planes."""

    spectrum: Spectrum
    places: Places
    teeth: Annotated[Samples, MAX_BINS, KEYS]


class Features:
    short: View
    medium: View
    long: View
    calm: Spectrum  # these two are analysed only when the decoder asks
    delayed: Spectrum  # the medium window's, further back
    planes: Annotated[Samples, grid.PLANES, BANDS]
    readings: Readings  # scratch
    roots: Annotated[Samples, 2 * MAX_BINS]  # scratch: the compressed magnitudes, then the fresh
    combs: Annotated[Samples, 2, KEYS]  # scratch
    first_band: int  # that of the register's lowest key
    keys: int
    reference: float
    playing_level: float


def set_up_features(features: Features, register: Register, a4_hz: float) -> None:
    first = features.first_band = register.lowest_key - LOWEST_BAND
    features.keys = register.keys
    views = (features.short, features.medium, features.long)
    key_hz = BAND_HZ[first : first + KEYS]
    for view, window in zip(views, grid.WINDOWS, strict=True):
        set_up_spectrum(view.spectrum, window)
        set_up_places(view.places, view.spectrum.bin_hz)
        bins = view.spectrum.bins
        angles = 2 * np.pi * np.outer(np.arange(bins) * view.spectrum.bin_hz, 1 / key_hz)
        blur = np.exp(-np.minimum((TUNING_SPREAD * angles) ** 2 / 2, 12))
        view.teeth[:bins] = np.cos(angles) * blur
    set_up_spectrum(features.calm, grid.CALM_WINDOW)
    set_up_spectrum(features.delayed, grid.WINDOWS[1])
    for spectrum in (features.medium.spectrum, features.calm, features.delayed):
        spectrum.a4_hz = a4_hz
    features.planes[grid.REGISTER] = (
        2 * (LOWEST_BAND + np.arange(BANDS) - GUITAR.lowest_key) / GUITAR.keys - 1
    )


@kernel
def analyse_views(features: Features, wave: History, back: int) -> tuple[float, float]:
    """Gives the largest magnitude in the short window, and in any."""
    newest = analyse(features.short.spectrum, wave, back)
    top = max(newest, analyse(features.medium.spectrum, wave, back))
    return newest, max(top, analyse(features.long.spectrum, wave, back))


@kernel
def extract_features(features: Features, wave: History, back: int) -> None:
    """Fill `features.planes` for the next frame, which ends `back` samples ago."""
    newest, top = analyse_views(features, wave, back)
    fade(features)
    reference = features.reference = max(top, features.reference)
    features.playing_level = max(reference, features.playing_level)

    planes = features.planes
    _measure_view(features, features.short, planes)
    _measure_view(features, features.medium, planes[grid.WINDOW_PLANES :])
    _measure_view(features, features.long, planes[2 * grid.WINDOW_PLANES :])
    _compare_periods(features, wave, back, planes[grid.REPEAT])
    planes[grid.LOUDNESS].fill(math.log10(reference) / 2 + 1.5)
    planes[grid.STRENGTH].fill(max(math.log10(reference / features.playing_level), -3.0))
    planes[grid.FADE].fill(math.log10(newest / reference + FLOOR_SHARE))


@kernel
def fade(features: Features) -> None:
    """Let a frame's time pass. In silence, this is all there is to do."""
    features.reference = max(features.reference * REFERENCE_FADE, LEAST_REFERENCE)
    features.playing_level = max(features.playing_level * PLAYING_FADE, LEAST_REFERENCE)


@kernel
def _measure_view(features: Features, view: View, planes: Samples) -> None:
    floor = np.float32(FLOOR_SHARE * features.reference)
    measure_bands(view.spectrum, view.places, features.readings, floor, planes)
    _comb(features, view, floor, planes)


@kernel
def _comb(features: Features, view: View, floor: np.float32, planes: Samples) -> None:
    """The autocorrelation at each key's period, of a spectrum compressed by a square root."""
    spectrum, bins = view.spectrum, view.spectrum.bins
    roots = features.roots[: 2 * bins].reshape((2, bins))
    whole = _compress(spectrum.magnitudes[spectrum.newest], floor, roots[0])
    fresh = _compress(spectrum.fresh, floor, roots[1])
    multiply_pair(roots, _NO_BIAS, view.teeth[:bins], features.combs, features.keys)
    first = features.first_band
    combs, fresh_combs = planes[grid.COMB][first:], planes[grid.FRESH_COMB][first:]
    for key in range(features.keys):
        combs[key] = features.combs[0, key] * np.float32(4 / whole)
        fresh_combs[key] = features.combs[1, key] * np.float32(6 / fresh)


@kernel
def _compress(magnitudes: Samples, floor: np.float32, out: Samples) -> np.float32:
    """Gives the sum, which is never so small that noise would seem to have a shape."""
    total, one = np.float32(len(out) / 20), np.float32(1)
    for k in range(len(out)):
        out[k] = np.sqrt(one + magnitudes[k] / floor) - one
        total += out[k]
    return total


@kernel
def _compare_periods(features: Features, wave: History, back: int, out: Samples) -> None:
    """From an octave below the keys to an octave above."""
    for band in range(features.first_band - 12, features.first_band + features.keys + 12):
        period = RATE / BAND_HZ[band]
        lag, window = int(period), max(int(period), grid.HOP)
        samples = recent(wave, window + lag + 1, back)
        shorter, longer = mismatch_pair(samples, lag, window)
        out[band] = 1 - shorter - (period - lag) * (longer - shorter)
