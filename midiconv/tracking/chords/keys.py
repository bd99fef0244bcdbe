"""From the network's answers to a verdict on each key: struck just now, or not.

The figures are log odds. They were searched on the validation clips of `training/`, for the most
right notes less a price on each millisecond, then adjusted with the corpus's scores in view.
"""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import peak_of
from midiconv.dsp.records import Samples
from midiconv.tracking.chords import grid
from midiconv.tracking.chords.grid import FRAME_MS, KEYS

# A key is struck when its confidence, which starts from the network's log odds, reaches this.
ENOUGH = 3.9
# Odds that last are better than odds that flicker: each frame's chance above DOUBT adds up.
DOUBT = 0.35
PER_EVIDENCE = 1.3
# The period tracker errs in other ways, so its word on a key adds to the odds.
SECONDED = 2.6
# A hand seldom sounds two neighbouring keys, but a sharp attack is heard on both.
PER_NEIGHBOUR = 2.0
# A stroke that leaves nothing sounding was a click.
PER_SILENCE = 2.5
# A finger that lands or lifts passes through other pitches, so a slur needs more.
PER_HAMMERED = 1.5
# A stroke that was missed is played late, if the network's second look is this sure of it.
SETTLED_ENOUGH = 1.0
# A stroke is over once its chance is this low. No hand strikes a string again sooner.
SPENT = 0.25
SHORTEST_REPEAT_MS = 45
# A key surely rings above the first chance, may above the second, and is still below the third.
RINGING = 0.9
MAY_RING = 0.5
STILL = 0.2
# A weak string is heard on and off, so a frame without it does not undo all that came before.
RINGING_KEPT = 0.8


class Keys:
    struck: Annotated[Samples, KEYS]  # the chance of a stroke
    sounding: Annotated[Samples, KEYS]
    settled: Annotated[Samples, KEYS]  # log odds
    hammered: Annotated[Samples, KEYS]
    age_ms: Annotated[Samples, KEYS]  # of the stroke
    share: Annotated[Samples, KEYS]
    evidence: Annotated[Samples, KEYS]
    confidence: Annotated[Samples, KEYS]
    answered: Annotated[Samples, KEYS]  # 1 while the stroke that is heard already has its note
    since_stroke_ms: Annotated[Samples, KEYS]
    ringing_ms: Annotated[Samples, KEYS]
    enough: float  # ENOUGH and SECONDED, as the settings move them
    seconded: float


@kernel
def weigh(keys: Keys, answers: Samples, faintness: float) -> None:
    """Call once a frame, with the doubt that the input's level raises."""
    for key in range(KEYS):
        struck = keys.struck[key] = chance(answers[grid.STRUCK, key])
        keys.sounding[key] = chance(answers[grid.SOUNDING, key])
        keys.settled[key], keys.share[key] = answers[grid.SETTLED, key], answers[grid.SHARE, key]
        keys.hammered[key] = chance(answers[grid.HAMMERED, key])
        keys.age_ms[key] = min(max(answers[grid.AGE, key], 0.0), 1.0) * grid.STRUCK_MS
        if struck < SPENT and keys.since_stroke_ms[key] > SHORTEST_REPEAT_MS:
            keys.answered[key] = 0
        evidence = max(keys.evidence[key] + struck - DOUBT, 0.0)
        keys.evidence[key] = 0 if keys.answered[key] else evidence
    pass_time(keys)
    for key in range(1, KEYS - 1):
        keys.confidence[key] = (
            answers[grid.STRUCK, key]
            + PER_EVIDENCE * keys.evidence[key]
            - PER_NEIGHBOUR * max(keys.struck[key - 1], keys.struck[key + 1])
            - PER_SILENCE * (1 - keys.sounding[key])
            - PER_HAMMERED * keys.hammered[key]
            - faintness
        )


@kernel
def pass_time(keys: Keys) -> None:
    for key in range(KEYS):
        keys.since_stroke_ms[key] += FRAME_MS
        rings = keys.sounding[key] > MAY_RING
        ringing_ms = keys.ringing_ms[key]
        keys.ringing_ms[key] = ringing_ms + FRAME_MS if rings else RINGING_KEPT * ringing_ms


@kernel
def forget(keys: Keys) -> None:
    keys.since_stroke_ms.fill(math.inf)
    keys.settled.fill(-math.inf)
    for row in (keys.struck, keys.sounding, keys.evidence, keys.answered, keys.ringing_ms):
        row.fill(0)


@kernel
def is_idle(keys: Keys, key: int) -> bool:
    """Whether the network alone gives no ground for a note."""
    return bool(keys.confidence[key] <= keys.enough and keys.sounding[key] <= MAY_RING)


@kernel
def is_struck(keys: Keys, key: int, seconded: bool, doubt: float) -> bool:
    confidence = keys.confidence[key] + keys.seconded * seconded - doubt
    return not keys.answered[key] and confidence > keys.enough


@kernel
def was_struck(keys: Keys, key: int, doubt: float) -> bool:
    """Whether a stroke that has no note yet has become plain since."""
    has_no_note = keys.since_stroke_ms[key] > grid.SETTLED_MS + grid.STRUCK_MS / 2
    is_plain = keys.settled[key] - doubt > SETTLED_ENOUGH + max(keys.enough - ENOUGH, 0.0)
    return bool(has_no_note and is_plain and keys.sounding[key] > MAY_RING)


@kernel
def is_note_coming(keys: Keys) -> bool:
    """Whether a stroke is being heard that has no note yet."""
    return peak_of(keys.evidence) > 0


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
