"""A seamless loop: before its end, the sound is turned and faded into what precedes its start."""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import FRAME_RATE_HZ
from midiconv.errors import MidiconvError
from midiconv.samples.layer import SETTLED_S, Layer
from midiconv.samples.locking import Hold, locked
from midiconv.samples.sound import Sound, ramp, smoothed
from midiconv.samples.warping import cut

BEFORE_RELEASE_S = 0.1
LONGEST_FADE_S = 0.3
SHORTEST_STEADY_S = 0.3
# Longer loops repeat less noticeably, up to this length.
LONG_ENOUGH_S = 3.0
# A second of length is worth this much difference between the levels at the two ends.
DB_PER_SECOND = 2.0
STEP_S = 0.05
# About the end, the loop's start is copied exactly, for players that interpolate across it.
GUARD_S = 0.005


class CannotLoop(MidiconvError):
    """The note does not sustain."""


class Loop(NamedTuple):
    start: int  # in samples
    end: int  # the first that is not played
    fade_s: float


def find_loop(master: Layer) -> Loop:
    sound = master.sound
    first_s = max(master.sync.onset_s + SETTLED_S, master.note.times[0])
    last_s = min(master.end_s, master.note.times[-1]) - BEFORE_RELEASE_S
    if last_s - first_s < SHORTEST_STEADY_S:
        raise CannotLoop(f"{sound.path} is too short to loop: hold the note for a second or more.")
    fade_s = min(LONGEST_FADE_S, (last_s - first_s) / 6)
    times = np.arange(first_s + fade_s, last_s - fade_s, STEP_S)
    levels = np.interp(
        times, sound.frame_times, smoothed(sound.levels_db(), fade_s * FRAME_RATE_HZ)
    )
    if master.dies_away:
        raise CannotLoop(f"{sound.path} dies away, so a loop in it would be heard.")
    lengths = times - times[:, None]
    worth = DB_PER_SECOND * np.minimum(lengths, LONG_ENOUGH_S) - np.abs(levels - levels[:, None])
    worth[lengths < min(lengths.max() / 2, LONG_ENOUGH_S)] = -np.inf
    start, end = (int(times[i] * sound.rate) for i in np.unravel_index(worth.argmax(), worth.shape))
    return Loop(start, _matching_end(master, start, end, fade_s), fade_s)


def turned_for(master: Layer, loop: Loop) -> Layer:
    """The master, with each harmonic eased to the phase that it needs at the end of the loop.

    Layers that are aligned to this are ready for `closed` too, and stay in phase with it.
    """
    sound, end_s = master.sound, loop.end / master.sound.rate
    last_s = end_s + loop.fade_s
    hold = Hold(loop.start / sound.rate + loop.fade_s, end_s - loop.fade_s, last_s, last_s + 1)
    audio = locked(sound.audio, _a_loop_later(sound, loop).audio, sound.rate, master.note, hold, 0)
    return master._replace(sound=sound.holding(audio))


def closed(sound: Sound, loop: Loop) -> Sound:
    """It fades back after the end, so it can also be played straight through."""
    since_end = sound.times - loop.end / sound.rate
    share = ramp(since_end, -loop.fade_s, -GUARD_S) - ramp(since_end, GUARD_S, loop.fade_s)
    return sound.holding(
        sound.audio + share[:, None] * (_a_loop_later(sound, loop).audio - sound.audio)
    )


def _a_loop_later(sound: Sound, loop: Loop) -> Sound:
    length = loop.end - loop.start
    return sound.holding(cut(sound.audio, -length, len(sound.audio) - length))


def _matching_end(master: Layer, start: int, end: int, fade_s: float) -> int:
    """Within a period before `end`, where the wave is most like that before `start`."""
    wave, rate = master.sound.loudest_channel, master.sound.rate
    span, period = round(fade_s * rate), round(rate / float(np.median(master.note.hz)))
    likeness = np.correlate(
        wave[max(end - period - span, 0) : end], wave[max(start - span, 0) : start]
    )
    return end - (len(likeness) - 1 - int(likeness.argmax()))
