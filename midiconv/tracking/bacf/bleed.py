"""On a divided pickup, each string's coil also hears the others. That must play no note."""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import History, highest, push
from midiconv.dsp.records import Samples, Words
from midiconv.dsp.resampler import MAX_SAMPLE
from midiconv.tracking.settings import MAX_STRINGS, StringSettings

# Divided pickups keep other strings 20 dB down or more. This is that, with 3 dB to spare.
BLEED_SHARE = 0.14
# Longer than any period, so that the pulses of a low neighbour do not show through.
HOLD_MS = 36


class Bleed:
    others: Annotated[Words, MAX_STRINGS]  # the other strings' channels, the neighbours first
    gains: Annotated[Samples, MAX_STRINGS]  # from the scale of their coils to that of this one
    count: int
    neighbours: int
    peak: float  # in this hop so far
    peaks: History  # one a hop
    level: float  # the most that the others can put into this input


def set_up_bleed(bleed: Bleed, strings: tuple[StringSettings, ...], string: int) -> None:
    order = sorted(range(len(strings)), key=lambda other: abs(other - string))[1:]
    bleed.count = len(order)
    bleed.neighbours = sum(abs(other - string) == 1 for other in order)
    bleed.others[: len(order)] = [strings[other].channel or 0 for other in order]
    for place, other in enumerate(order):
        bleed.gains[place] = 10 ** ((strings[other].trim_db - strings[string].trim_db) / 20)


@kernel
def hear_others(bleed: Bleed, frames: Samples, start: int, end: int) -> None:
    """Both neighbours bleed at once. Of the rest, only one that is loud can matter."""
    peak = bleed.peak
    for i in range(start, end):
        heard = 0.0
        for other in range(bleed.count):
            size = bleed.gains[other] * abs(frames[i, bleed.others[other]])
            heard = heard + size if other < bleed.neighbours else max(heard, size)
        if peak < heard < MAX_SAMPLE:
            peak = heard
    bleed.peak = peak


@kernel
def close_bleed_hop(bleed: Bleed) -> None:
    push(bleed.peaks, bleed.peak)
    bleed.peak = 0.0
    bleed.level = BLEED_SHARE * highest(bleed.peaks, HOLD_MS, 0)
