"""Finding the instrument on input 1 or 2: the one that carries notes, and else the louder.

One input is followed at a time and the two are never mixed, so a silent side or sides out of
phase do no harm.
"""

import math

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples
from midiconv.dsp.resampler import MAX_SAMPLE
from midiconv.tracking.bacf.auditions import (
    CLICKS,
    NOTES,
    Audition,
    audition_sample,
    set_up_audition,
)
from midiconv.tracking.bacf.levels import QUIET_SHARE

# Each input's level is the peak of its changes, which ignores an offset, held for seconds.
HOLD_SECONDS = 3.0
# Both sides of a stereo image have shown their first note within this time of each other.
BOTH_SIDES_SECONDS = 0.3


class Side:
    previous: float
    level: float
    audition: Audition
    notes_samples: int  # since it was found to carry notes


class Chooser:
    first: Side
    second: Side
    fade: float  # what a level keeps of itself per sample
    both_sides_samples: int
    channel: int


def set_up_chooser(chooser: Chooser, sample_rate: int) -> None:
    chooser.fade = math.exp(-1 / (HOLD_SECONDS * sample_rate))
    chooser.both_sides_samples = round(BOTH_SIDES_SECONDS * sample_rate)
    for side in (chooser.first, chooser.second):
        set_up_audition(side.audition, sample_rate)


@kernel
def choose_input(chooser: Chooser, frames: Samples, out: Samples) -> None:
    """Copy one of the first two columns to `out`."""
    first, second = chooser.first, chooser.second
    for i in range(len(out)):
        _measure(first, frames[i, 0], chooser.fade)
        _measure(second, frames[i, 1], chooser.fade)
        if chooser.channel == 0:
            chooser.channel = _takes_over(chooser, second, first)
        elif _takes_over(chooser, first, second):
            chooser.channel = 0
        out[i] = frames[i, chooser.channel]


@kernel
def _takes_over(chooser: Chooser, other: Side, current: Side) -> bool:
    theirs, ours = other.audition.verdict, current.audition.verdict
    if theirs != ours:
        if ours == NOTES or theirs == CLICKS:
            return False
        if ours == CLICKS:
            return other.audition.is_audible
        if other.notes_samples > chooser.both_sides_samples:
            return True
    return current.level < QUIET_SHARE * other.level  # no stereo image is that lopsided


@kernel
def _measure(side: Side, sample: float, fade: float) -> None:
    if not abs(sample) < MAX_SAMPLE:
        sample = side.previous
    side.level = max(side.level * fade, abs(sample - side.previous), 1e-9)
    side.previous = sample
    if side.audition.verdict == NOTES:
        side.notes_samples += 1
    else:
        audition_sample(side.audition, sample)
