"""A note's pitch, measured with hindsight: each window is centred on the moment it describes.

The tracker's pitch only says where to look. The measure is the tracker's own, the mismatch
between the wave and a delayed copy, taken at the period, at half of it and at twice it.
"""

import math
from typing import NamedTuple

import numpy as np

from midiconv.analysis.passages import OCTAVE
from midiconv.analysis.recording import Recording
from midiconv.analysis.series import FRAME_RATE_HZ, Flags, Series
from midiconv.analysis.tracked import Passage

# The wave is resampled to this, so that a parabola finds the period of any note equally well.
SAMPLES_PER_PERIOD = 48
# The band, in multiples of the pitch. It holds the octave below; stiffness detunes what is above.
LOWEST_PARTIAL = 0.3
HIGHEST_PARTIAL = 6.0
# Short enough to keep the depth of a low note's vibrato; finding the octave below takes more.
PITCH_WINDOW_PERIODS = 2.5
OCTAVE_WINDOW_PERIODS = 4.5
# High notes can afford more periods, which averages out noise.
SHORTEST_WINDOW_S = 0.012
# The live pitch overshoots by less than this.
SEARCH_SEMITONES = 1.5
# With more mismatch than this, the period is too blurred to measure.
MAX_MISMATCH = 0.2
# The octave above: odd harmonics hold under 2% of the power.
OCTAVE_UP_MARGIN = 0.04
# The octave below: what lies between the harmonics holds over 15% of it.
OCTAVE_DOWN_MARGIN = 0.3
OCTAVE_MAX_MISMATCH = 0.1
# Frames measured at once. It bounds the memory that a long note takes.
BATCH_FRAMES = 100


class Curve(NamedTuple):
    times_s: Series
    cents: Series  # from the key, with octave jumps folded back and blurred frames bridged
    octaves: Series  # -1, 0 or 1: where the audio itself left the note's octave
    periodicity: Series  # 1 for a wave that repeats exactly
    clear: Flags  # whether the frame was periodic enough to measure


def hertz(pitch: float, concert_pitch_hz: float) -> float:
    return float(concert_pitch_hz * 2 ** ((pitch - 69) / OCTAVE))


def vibrato_kept(rate_hz: float, pitch_hz: float) -> float:
    """The share of a vibrato's depth that survives averaging over the period and the window."""
    period_s = 1 / pitch_hz
    return float(np.sinc(rate_hz * period_s) * np.sinc(rate_hz * (_window_s(pitch_hz) - period_s)))


def _window_s(pitch_hz: float) -> float:
    return max(PITCH_WINDOW_PERIODS / pitch_hz, SHORTEST_WINDOW_S)


def measure_curve(recording: Recording, note: Passage, concert_pitch_hz: float) -> Curve:
    """At least one frame, all with their windows inside the note if it is long enough."""
    window_s = _window_s(hertz(note.key, concert_pitch_hz))
    count = max(1, math.floor((note.length_s - window_s) * FRAME_RATE_HZ) + 1)
    times = note.onset_s + max(0, min(window_s, note.length_s)) / 2
    times_s = times + np.arange(count) / FRAME_RATE_HZ
    guide = np.interp(times_s, note.played_s, _in_one_octave(note))
    guide_hz = concert_pitch_hz * 2 ** ((guide - 69) / OCTAVE)
    batches = (slice(at, at + BATCH_FRAMES) for at in range(0, count, BATCH_FRAMES))
    measured_hz, octaves, mismatch = np.hstack(
        [_measure(recording, note.start.string, times_s[b], guide_hz[b]) for b in batches]
    )
    cents = 100 * (guide - note.key)
    clear = mismatch < MAX_MISMATCH
    if clear.any():
        cents += 1200 * np.log2(measured_hz / guide_hz)
        cents = np.interp(times_s, times_s[clear], cents[clear])
    return Curve(times_s, cents, octaves, np.clip(1 - mismatch, 0, 1), clear)


def _in_one_octave(note: Passage) -> Series:
    """The tracker's pitch with its jumps taken out. A dive of an octave is no jump, and stays."""
    pitches = np.unwrap(note.pitches, period=OCTAVE)
    return np.asarray(pitches - OCTAVE * round((pitches[0] - note.key) / OCTAVE))


def _measure(recording: Recording, string: int, times_s: Series, guide_hz: Series) -> Series:
    """Three rows: the frequency within the guide's octave, the octave, and the mismatch."""
    lowest_hz = float(guide_hz.min())
    margin_s = max(OCTAVE_WINDOW_PERIODS / lowest_hz, SHORTEST_WINDOW_S)
    start_s = round((times_s[0] - margin_s) * recording.sample_rate) / recording.sample_rate
    wave = recording.between(start_s, times_s[-1] + margin_s, string).astype(np.float64)
    wave, rate = _resampled(wave, recording.sample_rate, float(np.median(guide_hz)))
    centres, periods = (times_s - start_s) * rate, rate / guide_hz
    short, long = (
        _mismatch(wave, centres, round(rate * max(count / lowest_hz, SHORTEST_WINDOW_S)))
        for count in (PITCH_WINDOW_PERIODS, OCTAVE_WINDOW_PERIODS)
    )
    period, mismatch = _notch(short, periods)
    (_, half), (_, whole) = _notch(long, periods / 2), _notch(long, periods)
    two_periods, double = _notch(long, 2 * periods)
    up = (half < OCTAVE_MAX_MISMATCH) & (half < whole + OCTAVE_UP_MARGIN)
    down = (double < OCTAVE_MAX_MISMATCH) & (whole > double + OCTAVE_DOWN_MARGIN)
    # A short window can repeat inside one cycle of a lower note, or across the edge of a jump.
    mismatch = np.where(whole > 2 * MAX_MISMATCH, np.maximum(whole, mismatch), mismatch)
    period, mismatch = np.where(down, two_periods / 2, period), np.where(down, double, mismatch)
    return np.array([rate / period, up.astype(float) - down, mismatch])


def _resampled(wave: Series, sample_rate: int, pitch_hz: float) -> tuple[Series, float]:
    size = 1 << (len(wave) - 1).bit_length()
    partials = np.fft.rfftfreq(size, 1 / sample_rate) / pitch_hz
    gain = (1 - 1 / (1 + (partials / LOWEST_PARTIAL) ** 4)) / (
        1 + (partials / HIGHEST_PARTIAL) ** 8
    )
    new_size = 256 * math.ceil(size * SAMPLES_PER_PERIOD * pitch_hz / sample_rate / 256)
    spectrum = np.fft.rfft(wave - wave.mean(), size) * gain
    return np.fft.irfft(spectrum, new_size), sample_rate * new_size / size


def _mismatch(wave: Series, centres: Series, length: int) -> Series:
    """One row per frame and one column per lag."""
    firsts = np.round(centres - length / 2).astype(int)
    frames = wave.take(firsts[:, np.newaxis] + np.arange(length), mode="clip")
    size = 1 << (2 * length - 1).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(frames, size)) ** 2, size)[:, :length]
    squares = frames**2
    heads, tails = squares.cumsum(axis=1)[:, ::-1], squares[:, ::-1].cumsum(axis=1)[:, ::-1]
    floor = 1e-6 * heads[:, :1] + 1e-30  # rounding must not pass for a match in silence
    return np.asarray(1 - 2 * products / np.maximum(heads + tails, floor))


def _notch(mismatch: Series, near: Series) -> tuple[Series, Series]:
    """The lag and the depth of each frame's notch. The depth is 1 if there is none in reach."""
    reach = 2 ** (SEARCH_SEMITONES / OCTAVE)
    lags = np.arange(1, min(mismatch.shape[1] - 1, math.ceil(near.max() * reach) + 1))
    within = (lags >= near[:, np.newaxis] / reach) & (lags <= near[:, np.newaxis] * reach)
    best = lags[np.where(within, mismatch[:, lags], np.inf).argmin(axis=1)]
    before, at, after = (mismatch[np.arange(len(best)), best + step] for step in (-1, 0, 1))
    is_notch = (at < before) & (at <= after)
    shift = np.where(is_notch, (before - after) / np.maximum(before - 2 * at + after, 1e-12) / 2, 0)
    return best + shift, np.where(is_notch, at - (before - after) * shift / 4, 1.0)
