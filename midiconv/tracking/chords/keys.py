"""From the network's answers to a verdict on each key: struck just now, or not."""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples
from midiconv.tracking.chords import grid
from midiconv.tracking.chords.grid import FRAME_MS, KEYS

# Each frame adds its chance of a stroke, less the first figure, to a key's evidence. A note
# needs the second figure, or else one frame as sure as the third.
DOUBT = 0.35
ENOUGH_EVIDENCE = 1.2
CERTAIN = 0.93
# The period tracker errs in other ways, so where it names a key this chance will do.
SECONDED = 0.15
# A stroke is over once its chance is this low. No hand strikes a string again sooner.
SPENT = 0.25
SHORTEST_REPEAT_MS = 45
# A key rings above the first chance and is still below the second.
RINGING = 0.9
STILL = 0.2


class Keys:
    struck: Annotated[Samples, KEYS]  # the chance of a stroke
    sounding: Annotated[Samples, KEYS]
    evidence: Annotated[Samples, KEYS]
    answered: Annotated[Samples, KEYS]  # 1 while the stroke that is heard already has its note
    since_stroke_ms: Annotated[Samples, KEYS]
    ringing_ms: Annotated[Samples, KEYS]
    patience: float  # scales the evidence that a note needs


@kernel
def weigh(keys: Keys, answers: Samples) -> None:
    """Call once a frame."""
    for key in range(KEYS):
        struck = keys.struck[key] = chance(answers[grid.STRUCK, key])
        sounding = keys.sounding[key] = chance(answers[grid.SOUNDING, key])
        keys.since_stroke_ms[key] += FRAME_MS
        if struck < SPENT and keys.since_stroke_ms[key] > SHORTEST_REPEAT_MS:
            keys.answered[key] = 0
        evidence = max(keys.evidence[key] + struck - DOUBT, 0.0)
        keys.evidence[key] = 0 if keys.answered[key] or struck < SPENT else evidence
        keys.ringing_ms[key] = keys.ringing_ms[key] + FRAME_MS if sounding > RINGING else 0


@kernel
def is_struck(keys: Keys, key: int, seconded: bool) -> bool:
    if keys.answered[key]:
        return False
    certain = keys.struck[key] > 1 - (1 - CERTAIN) / keys.patience**2
    likely = keys.evidence[key] > ENOUGH_EVIDENCE * keys.patience
    return bool(certain or likely or (seconded and keys.struck[key] > SECONDED))


@kernel
def mark_answered(keys: Keys, key: int) -> None:
    keys.answered[key] = 1
    keys.evidence[key] = keys.since_stroke_ms[key] = 0


@kernel
def sounding_at(keys: Keys, pitch: float) -> float:
    """The chance that a string sounds at a pitch, which may lie between two keys."""
    place, best = pitch - grid.LOWEST_KEY, 0.0
    for key in (int(place + 0.25), int(place + 0.75)):
        if 0 <= key < KEYS:
            best = max(best, keys.sounding[key])
    return best


@kernel
def chance(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))
