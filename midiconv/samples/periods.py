"""The rough pitch of every frame, by normalised autocorrelation (after Boersma, 1993)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.samples.sound import Audio

RATE = 16_000
# Three periods of a piano's lowest string.
WINDOW = 1792
LOWEST_HZ = 27.0
HIGHEST_HZ = 4400.0
SIZE = 4096
# Lags are sampled this much finer than the audio, so that no peak falls between two.
FINER = 2
STEP_FRAMES = 4
BATCH = 256
# Below this a sound is breath or noise.
LEAST_LIKENESS = 0.7
# Multiples of the period repeat as well as it does, and with hum a little better.
MISMATCH_RATIO = 2.0
MISMATCH_MARGIN = 0.03


def rough_hz(wave: Audio, frames: int) -> Series:
    """From mono audio at RATE. NaN where it has no pitch."""
    hop = round(STEP_FRAMES * RATE / FRAME_RATE_HZ)
    windows = sliding_window_view(np.pad(wave, (WINDOW // 2, WINDOW // 2 + hop)), WINDOW)[::hop]
    found = np.concatenate([_hz_of(windows[at:][:BATCH]) for at in range(0, len(windows), BATCH)])
    return found[np.minimum((np.arange(frames) + STEP_FRAMES // 2) // STEP_FRAMES, len(found) - 1)]


def _hz_of(windows: Audio) -> Series:
    taper = np.hanning(WINDOW).astype(np.float32)
    centred = windows - windows.mean(axis=1, keepdims=True)
    likeness = _autocorrelation(centred * taper) / _autocorrelation(taper[None])
    before, here, after = likeness[:, :-2], likeness[:, 1:-1], likeness[:, 2:]
    lags = np.arange(1, likeness.shape[1] - 1)
    is_peak = (here > before) & (here >= after) & (lags > FINER * RATE / HIGHEST_HZ)
    is_peak &= np.minimum.accumulate(here, axis=1) < 0  # not ripple on the peak at no lag
    shift = (after - before) / np.maximum(2 * (2 * here - before - after), 1e-9) * is_peak
    mismatch = np.where(is_peak, np.maximum(1 - here - (after - before) * shift / 4, 0), 1)
    least = mismatch.min(axis=1, keepdims=True)
    first = np.argmax(mismatch <= MISMATCH_RATIO * least + MISMATCH_MARGIN, axis=1)
    hz = FINER * RATE / (lags[first] + shift[np.arange(len(first)), first])
    return np.where(least[:, 0] < 1 - LEAST_LIKENESS, hz, np.nan)


def _autocorrelation(rows: Audio) -> Audio:
    power = np.abs(np.fft.rfft(rows, SIZE)) ** 2
    sums = np.fft.irfft(power, FINER * SIZE)[:, : round(FINER * RATE / LOWEST_HZ)]
    return (sums / (sums[:, :1] + 1e-30)).astype(np.float32)
