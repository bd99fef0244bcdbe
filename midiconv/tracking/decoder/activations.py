"""What the network says of each key, and which of its strokes already have their notes."""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import peak_of
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS
from midiconv.tracking.network import grid
from midiconv.tracking.network.grid import FRAME_MS, KEYS

# A stroke is being heard while the chances above this, frame by frame, add up to anything.
DOUBT = 0.35
# Two periods of the lowest string, by which any clear note has shown. The period tracker times and
# measures a lone note better, so it gets this long to speak first.
PERIOD_FIRST_MS = 25
# A key surely rings above the first chance, may above the second, is still below the third, and
# surely so below the last. So is a stroke over.
RINGING = 0.9
MAY_RING = 0.5
STILL = 0.2
GONE = 0.03
# A weak string is heard on and off, so a frame without it does not undo all that came before.
RINGING_KEPT = 0.8


class Activations:
    struck: Annotated[Samples, KEYS]  # the chance of a stroke
    sounding: Annotated[Samples, KEYS]
    is_settled: Annotated[Samples, KEYS]  # 1 if a stroke is likelier to be old than new
    hammered: Annotated[Samples, KEYS]
    age_ms: Annotated[Samples, KEYS]  # of the stroke
    share: Annotated[Samples, KEYS]
    evidence: Annotated[Samples, KEYS]
    answered: Annotated[Samples, KEYS]  # 1 while the stroke that is heard already has its note
    since_stroke_ms: Annotated[Samples, KEYS]
    ringing_ms: Annotated[Samples, KEYS]
    first_semitone: int  # the note that key 0 stands for
    keys: int


@kernel
def take_answers(activations: Activations, answers: Samples, rise: float) -> None:
    """Call once a frame, live, with the decades by which the input's peak has risen."""
    for key in range(activations.keys):
        struck = activations.struck[key] = chance(answers[grid.STRUCK, key])
        activations.sounding[key] = chance(answers[grid.SOUNDING, key])
        activations.is_settled[key] = answers[grid.SETTLED, key] > answers[grid.STRUCK, key]
        activations.hammered[key] = chance(answers[grid.HAMMERED, key])
        activations.age_ms[key] = min(max(answers[grid.AGE, key], 0.0), 1.0) * grid.STRUCK_MS
        if struck < STILL and activations.since_stroke_ms[key] > SHORTEST_REPEAT_MS:
            activations.answered[key] = 0
        evidence = max(activations.evidence[key] + struck - DOUBT, 0.0)
        # The frames of a stroke are averaged, as a louder string may come in and hide this one.
        earlier = activations.evidence[key] / (activations.evidence[key] + 1 - DOUBT)
        share = answers[grid.SHARE, key]
        activations.share[key] = share + earlier * (activations.share[key] - rise - share)
        activations.evidence[key] = 0 if activations.answered[key] else evidence
    pass_time(activations)


@kernel
def pass_time(activations: Activations) -> None:
    for key in range(activations.keys):
        activations.since_stroke_ms[key] += FRAME_MS
        rings = activations.sounding[key] > MAY_RING
        ringing_ms = activations.ringing_ms[key]
        activations.ringing_ms[key] = ringing_ms + FRAME_MS if rings else RINGING_KEPT * ringing_ms


@kernel
def forget(activations: Activations) -> None:
    activations.since_stroke_ms.fill(math.inf)
    for row in (
        activations.struck,
        activations.sounding,
        activations.evidence,
        activations.answered,
        activations.ringing_ms,
    ):
        row.fill(0)


@kernel
def is_note_coming(activations: Activations) -> bool:
    """Whether a stroke is being heard that has no note yet."""
    return peak_of(activations.evidence) > 0


@kernel
def mark_answered(activations: Activations, key: int) -> None:
    activations.answered[key] = 1
    activations.evidence[key] = activations.since_stroke_ms[key] = 0


@kernel
def key_of(activations: Activations, pitch: float) -> int:
    return min(max(round(pitch) - activations.first_semitone, 0), activations.keys - 1)


@kernel
def sounding_at(activations: Activations, pitch: float) -> float:
    """The chance that a string sounds at a pitch, which may lie between two keys."""
    place, best = pitch - activations.first_semitone, 0.0
    for key in (int(place + 0.25), int(place + 0.75)):
        if 0 <= key < activations.keys:
            best = max(best, activations.sounding[key])
    return best


@kernel
def chance(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))
