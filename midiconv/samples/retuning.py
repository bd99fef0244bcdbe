"""Putting each note in tune, by reading the recording faster where it is flat.

That tunes the wave's period. A bowed note's fundamental, which the body colours, still wanders
against the period by several cents, so it is then turned back into step.
"""

from collections.abc import Sequence

import numpy as np

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.samples.bands import Bands
from midiconv.samples.notes import Note, find_notes, working_wave
from midiconv.samples.partials import partials
from midiconv.samples.sound import Audio, Sound, ramp, smoothed
from midiconv.samples.warping import read_at

# The correction fades over this time outside each note.
EDGE_S = 0.02
# It is halved where the note is this far below its loudest, and the pitch is half noise.
FAINT_DB = 45.0
# Further from its key, a note is on its way to the next.
MOST_CENTS = 120.0
EASE_OUT_S = 0.1
# Room for the spectrum's windows, to each side of a note.
MARGIN_S = 0.25
# Tuning is judged over this time.
SPAN_S = 0.2


class Retuning:
    """Worked out on one recording, it can be applied to other microphones' too."""

    def __init__(
        self, sound: Sound, notes: Sequence[Note], strength: float, smoothness_s: float
    ) -> None:
        self.cents = _correction(sound, notes, strength, smoothness_s)
        self._turns: list[tuple[Note, Series]] = []
        if strength:
            warped = _warped(sound, self.cents)
            wave = working_wave(warped)
            for note in find_notes(warped, notes[0].concert_pitch_hz):
                self._turns.append((note, _turn(wave, note, strength, smoothness_s)))

    def moved(self, seconds: float) -> float:
        """Where a moment of the recording comes to lie."""
        return (
            float(np.sum(2 ** (-self.cents[: round(seconds * FRAME_RATE_HZ)] / 1200)))
            / FRAME_RATE_HZ
        )

    def applied(self, sound: Sound) -> Sound:
        """Between the notes, the samples are the recording's own."""
        warped = _warped(sound, self.cents)
        for note, angles in self._turns:
            first = max(round((note.times[0] - MARGIN_S) * sound.rate), 0)
            piece = warped.audio[first : round((note.times[-1] + MARGIN_S) * sound.rate)]
            bands = Bands(note, sound.rate, first / sound.rate, len(piece))
            by_band = np.outer(
                np.interp(bands.times, note.times, angles, 0, 0), np.arange(bands.count) == 1
            )
            for channel in piece.T:
                channel[:] = bands.turned(channel, by_band)
        return warped


def _turn(wave: Audio, note: Note, strength: float, smoothness_s: float) -> Series:
    """The angle that keeps the fundamental in step with the period. It ends on a whole turn."""
    drift = np.unwrap(np.angle(partials(wave, note.first, note.hz, 1)[:, 0]))
    steps = smoothed(np.diff(drift, prepend=drift[0]), smoothness_s * FRAME_RATE_HZ)
    angles = -strength * np.cumsum(steps)
    left_over = np.angle(np.exp(1j * angles[-1]))
    return np.asarray(
        angles - left_over * ramp(note.times, note.times[-1] - EASE_OUT_S, note.times[-1])
    )


def _correction(
    sound: Sound, notes: Sequence[Note], strength: float, smoothness_s: float
) -> Series:
    """Cents to add in each frame; none outside the notes."""
    times = sound.frame_times
    cents, weights = np.zeros(len(times)), np.zeros(len(times))
    for note in notes:
        firmness = note.power / (note.power + note.power.max() * 10 ** (-FAINT_DB / 10))
        error = np.clip(note.cents, -MOST_CENTS, MOST_CENTS)
        wanted = -strength * firmness * smoothed(error, smoothness_s * FRAME_RATE_HZ, firmness)
        start, end = note.times[0], note.times[-1]
        weight = ramp(times, start - EDGE_S, start) - ramp(times, end, end + EDGE_S)
        cents += weight * np.interp(times, note.times, wanted)
        weights += weight
    return cents / np.maximum(weights, 1)


def _warped(sound: Sound, cents: Series) -> Sound:
    cents = np.r_[cents, np.zeros(max(len(sound.frame_times) + 1 - len(cents), 1))]
    read = np.arange(len(cents)) * sound.rate / FRAME_RATE_HZ
    stretch = 2 ** (-(cents[1:] + cents[:-1]) / 2400) - 1
    delay = np.r_[0, np.cumsum(stretch * np.diff(read))]
    untouched = np.flatnonzero(cents == 0)
    delay += np.interp(read, read[untouched], np.round(delay[untouched]) - delay[untouched])
    written = np.arange(round(len(sound.audio) + np.interp(len(sound.audio), read, delay)))
    return sound.holding(read_at(sound.audio, written - np.interp(written, read + delay, delay)))


def worst_cents(note: Note) -> float:
    """The mean error over the worst SPAN_S, but for the first and the last."""
    span = round(SPAN_S * FRAME_RATE_HZ)
    inner = note.cents[span:-span] if len(note.cents) >= 3 * span else note.cents
    span = min(span, len(inner))
    return float(np.abs(np.convolve(inner, np.ones(span) / span, "valid")).max())
