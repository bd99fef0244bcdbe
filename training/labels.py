"""What the network should answer in each frame of a clip, and how much each answer counts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from midiconv.dsp.records import Samples
from midiconv.tracking.network import grid
from midiconv.tracking.network.grid import FRAME_MS, HOP, RATE
from midiconv.tracking.network.register import Register
from training.strings import BEFORE_S, Sound

# Nothing can be known of a note this young, and the end of a span cannot be timed more exactly.
UNKNOWN_MS = 4
EDGE_MS = 12
# A damped string still sounds for a moment, and a room rings on.
RELEASE_MS = 45
# Against the whole sound, a string may be heard or not between these two levels.
FAINT_SHARE, LOST_SHARE = 0.04, 0.006
# Between two keys, either may be named.
BETWEEN_SEMITONES = 0.3
LEAST_SHARE_DB, MOST_SHARE_DB = -30, 6


class Note(NamedTuple):
    onset: float
    end: float
    key: int
    hammered: bool
    optional: bool


def notes_of(sound: Sound) -> Iterator[Note]:
    stroke, end = sound.stroke, sound.stroke.onset + sound.length
    steps = [step for step in stroke.steps if step.after < sound.length]
    ends = [stroke.onset + step.after for step in steps] + [end]
    yield Note(stroke.onset, ends[0], stroke.key, stroke.hammered, stroke.swell_s > 0)
    for step, until in zip(steps, ends[1:], strict=True):
        onset = stroke.onset + step.after
        yield Note(
            onset, until, stroke.key + step.semitones, True, step.passing or end - onset < 0.04
        )


def label(sounds: list[Sound], dry: Samples, register: Register) -> tuple[Samples, Samples]:
    """Targets and their weights, as (answer, frame, key). `dry` is the sum of the sounds."""
    frames = len(dry) // HOP
    targets = np.zeros((grid.ANSWERS, frames, register.keys), np.float32)
    weights = np.zeros_like(targets)
    weights[[grid.STRUCK, grid.SOUNDING, grid.SETTLED]] = 1
    peaks = _recent_peaks(dry)
    for sound in sounds:
        rows = targets[grid.SOUNDING], weights[grid.SOUNDING]
        _label_sounding(sound, register.lowest_key, peaks, *rows)
    played = [(note, sound) for sound in sounds for note in notes_of(sound)]
    for note, sound in sorted(played, key=lambda pair: pair[0].onset):
        if 0 <= (key := note.key - register.lowest_key) < register.keys:
            start = int((note.onset - sound.stroke.onset + BEFORE_S) * RATE)
            peak = np.abs(sound.wave[start : start + grid.STRUCK_MS * RATE // 1000]).max(initial=0)
            _label_start(note, peak / peaks, targets[:, :, key], weights[:, :, key])
    weights[: grid.HAMMERED] = np.maximum(weights, targets)[: grid.HAMMERED]
    return targets, weights


def _recent_peaks(wave: Samples) -> Samples:
    peaks = np.abs(wave[: len(wave) // HOP * HOP]).reshape(-1, HOP).max(axis=1)
    span = grid.STRUCK_FRAMES
    return maximum_filter1d(peaks, span, origin=(span - 1) // 2, mode="constant") + 1e-6  # type: ignore[no-any-return]


def _ages(
    onset: float, until_ms: float, count: int
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The frames that end within this time of an onset, and the milliseconds since it."""
    first = max(int(1000 * onset / FRAME_MS), 0)
    frames = np.arange(first, min(first + int(until_ms / FRAME_MS) + 1, count))
    return frames, (frames + 1) * FRAME_MS - 1000 * onset


def _label_start(note: Note, shares: Samples, targets: Samples, weights: Samples) -> None:
    if note.optional:
        frames, _ = _ages(
            note.onset, 1000 * min(note.end - note.onset, 0.4) + grid.SETTLED_MS, len(shares)
        )
        weights[grid.STRUCK, frames] = weights[grid.SETTLED, frames] = 0
        return
    frames, ages = _ages(note.onset, grid.SETTLED_MS + EDGE_MS, len(shares))
    weights[grid.STRUCK, frames[ages < grid.STRUCK_MS + EDGE_MS]] = 0
    weights[grid.SETTLED, frames[ages > grid.STRUCK_MS - EDGE_MS]] = 0
    targets[grid.SETTLED, frames[(ages > grid.STRUCK_MS) & (ages <= grid.SETTLED_MS)]] = 1
    young = (ages > UNKNOWN_MS) & (ages <= grid.STRUCK_MS)
    frames, ages = frames[young], ages[young]
    targets[grid.STRUCK, frames] = 1
    targets[grid.HAMMERED, frames] = note.hammered
    targets[grid.AGE, frames] = ages / grid.STRUCK_MS
    share_db = 20 * np.log10(shares[frames] + 1e-9)
    targets[grid.SHARE, frames] = np.clip(share_db, LEAST_SHARE_DB, MOST_SHARE_DB) / 20
    weights[grid.HAMMERED :, frames] = 1


def _label_sounding(
    sound: Sound, lowest_key: int, peaks: Samples, targets: Samples, weights: Samples
) -> None:
    frames, ages = _ages(sound.stroke.onset, 1000 * sound.length + RELEASE_MS, len(peaks))
    pitches = sound.pitches[np.minimum(ages.astype(int), len(sound.pitches) - 1)] - lowest_key
    own = _recent_peaks(sound.wave)
    shares = (
        own[np.minimum((ages + 1000 * BEFORE_S) // FRAME_MS, len(own) - 1).astype(int)]
        / peaks[frames]
    )
    keys = np.round(pitches).astype(int)
    inside = (pitches > 0) & (pitches < targets.shape[1] - 1) | (pitches == 0)
    for nudge in (-1, 1):
        near = np.round(pitches + nudge * (0.5 - BETWEEN_SEMITONES)).astype(int)
        for late in (0, 1, 2, 3):  # the pitch of a moment ago is no mistake
            maybe = inside & (shares > LOST_SHARE) & (frames + late < len(peaks))
            weights[frames[maybe] + late, near[maybe]] = 0
    sure = inside & (shares > FAINT_SHARE) & (np.abs(pitches - keys) < BETWEEN_SEMITONES + 0.1)
    sure &= (ages > UNKNOWN_MS + 500 * sound.stroke.swell_s) & (ages < 1000 * sound.length)
    targets[frames[sure], keys[sure]] = 1
