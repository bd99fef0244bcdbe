"""From the layers of one key to samples that start, loop and stay in phase together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midiconv.samples.aligning import aligned
from midiconv.samples.defaults import SMOOTHNESS_S
from midiconv.samples.layer import Layer, layer_of
from midiconv.samples.looping import CannotLoop, Loop, closed, find_loop, turned_for
from midiconv.samples.matching import centroid_hz
from midiconv.samples.retuning import Retuning
from midiconv.samples.sound import Sound, ramp

# Playing harder is louder and brighter. Libraries often even out the levels, so an octave of
# brightness counts as this much level.
DB_PER_OCTAVE = 9.0
# The loudest layer of every key plays at this RMS level, and each other one at least a step lower.
TOP_LEVEL_DB = -18.0
LEAST_STEP_DB = 4.0
MOST_STEP_DB = 15.0
# What is kept of the time before the onset, so that a note sounds at once.
LEAD_IN_S = 0.015
FADE_IN_S = 0.003


class Sample(NamedTuple):
    source: Layer  # as it was recorded
    sound: Sound
    volume_db: float


class Stack(NamedTuple):
    """The layers of one key, from the softest up."""

    key: int
    samples: list[Sample]
    loop: Loop | None
    why_no_loop: str = ""


def by_dynamic(layers: Sequence[Layer]) -> list[Layer]:
    def dynamic(layer: Layer) -> float:
        brightness = float(np.log2(centroid_hz(layer.sound)))
        return layer.sound.sounding_level_db() + DB_PER_OCTAVE * brightness

    return sorted(layers, key=dynamic)


def stack_of(layers: Sequence[Layer]) -> Stack:
    """From layers on one key and at one rate, the softest first. The loudest is the master."""
    *others, master = map(_in_tune, layers)
    loop, why_no_loop = None, ""
    try:
        loop = find_loop(master)
        master = turned_for(master, loop)
    except CannotLoop as error:
        why_no_loop = str(error)
    sounds = [*(aligned(layer, master) for layer in others), master.sound]
    skipped = max(round((master.sync.onset_s - LEAD_IN_S) * master.sound.rate), 0)
    if loop:
        sounds = [closed(sound, loop) for sound in sounds]
        loop = loop._replace(start=loop.start - skipped, end=loop.end - skipped)
    sounds = [_from(sound, skipped) for sound in sounds]
    samples = list(map(Sample, layers, sounds, _volumes_db(sounds)))
    return Stack(layers[-1].note.key, samples, loop, why_no_loop)


def _in_tune(layer: Layer) -> Layer:
    retuning = Retuning(layer.sound, [layer.note], 1.0, SMOOTHNESS_S)
    return layer_of(retuning.applied(layer.sound), layer.note.concert_pitch_hz)


def _from(sound: Sound, first: int) -> Sound:
    rest = sound.holding(sound.audio[first:])
    return rest.holding(rest.audio * ramp(rest.times, 0, FADE_IN_S)[:, None])


def _volumes_db(sounds: Sequence[Sound]) -> list[float]:
    levels = np.array([sound.sounding_level_db() for sound in sounds])
    wanted = np.r_[0, np.cumsum(np.clip(np.diff(levels), LEAST_STEP_DB, MOST_STEP_DB))]
    return list(map(float, wanted - wanted[-1] + TOP_LEVEL_DB - levels))
