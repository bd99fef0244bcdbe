"""The pitch of a note in a chord, which has no period of its own: the frequency of one partial."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midiconv.analysis.passages import OCTAVE
from midiconv.analysis.pitch import BATCH_FRAMES, Curve, hertz
from midiconv.analysis.recording import Recording
from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.analysis.tracked import Passage

# Parts the fundamentals of the two lowest strings, and still shows a vibrato.
WINDOW_S = 0.08
# A partial that is this far from any other lies outside the window's main lobe.
CLEAR_HZ = 2 / WINDOW_S
# Stiffness detunes the partials above these.
PARTIALS = 4
# A frequency further than this from the tracker's is another note's.
SEARCH_CENTS = 100


def chord_vibrato_kept(rate_hz: float) -> float:
    """The share of a vibrato's depth that survives averaging over the window."""
    cycles = rate_hz * WINDOW_S
    return float(np.sinc(cycles) + (np.sinc(cycles - 1) + np.sinc(cycles + 1)) / 2)


def measure_chord_curve(recording: Recording, note: Passage, concert_pitch_hz: float) -> Curve:
    """As `measure_curve`, with no octave jumps and a periodicity of NaN."""
    count = max(1, math.floor((note.length_s - WINDOW_S) * FRAME_RATE_HZ) + 1)
    first_s = note.onset_s + max(0, min(WINDOW_S, note.length_s)) / 2
    times_s = first_s + np.arange(count) / FRAME_RATE_HZ
    guide = np.interp(times_s, note.played_s, note.pitches)
    number = _clearest_partial(note, concert_pitch_hz, recording.sample_rate)
    guide_hz = number * concert_pitch_hz * 2 ** ((guide - 69) / OCTAVE)
    batches = (slice(at, at + BATCH_FRAMES) for at in range(0, count, BATCH_FRAMES))
    measured_hz = np.hstack([_frequencies(recording, times_s[b], guide_hz[b]) for b in batches])
    off_cents = 1200 * np.log2(np.maximum(measured_hz, 1) / guide_hz)
    cents, clear = 100 * (guide - note.key), np.abs(off_cents) < SEARCH_CENTS
    if clear.any():
        cents = np.interp(times_s, times_s[clear], (cents + off_cents)[clear])
    return Curve(times_s, cents, np.zeros(count), np.full(count, np.nan), clear)


def _clearest_partial(note: Passage, concert_pitch_hz: float, sample_rate: int) -> int:
    """The lowest that no other note shares. An octave or a twelfth has none, and gets its first."""
    others_hz = np.array([hertz(key, concert_pitch_hz) for key in note.others])
    for number in range(1, PARTIALS + 1):
        partial_hz = number * hertz(note.key, concert_pitch_hz)
        nearest_hz = np.maximum(np.round(partial_hz / others_hz), 1) * others_hz
        if np.abs(nearest_hz - partial_hz).min() >= CLEAR_HZ and partial_hz < sample_rate / 2:
            return number
    return 1


def _frequencies(recording: Recording, times_s: Series, near_hz: Series) -> Series:
    """By reassignment: the window's slope tells how far the partial is from where it was sought."""
    rate = recording.sample_rate
    length = round(WINDOW_S * rate)
    firsts = np.round(times_s * rate).astype(int) - length // 2
    wave = recording.samples(int(firsts[0]), int(firsts[-1] - firsts[0]) + length)
    frames = sliding_window_view(wave - wave.mean(), length)[firsts - firsts[0]]
    turns = 2 * np.pi * np.arange(length)
    mixed = frames * np.exp(-1j * np.outer(near_hz / rate, turns))
    plain = (mixed * (1 - np.cos(turns / length))).sum(axis=1)
    sloped = (mixed * np.sin(turns / length)).sum(axis=1)
    lag = (sloped * plain.conj()).imag / np.maximum(np.abs(plain) ** 2, 1e-30)
    return np.asarray(near_hz - lag * rate / length)
