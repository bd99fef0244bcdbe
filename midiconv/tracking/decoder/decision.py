"""The decision to play a key now: a tiny second network, which `training/deciding.py` trains.

It weighs *cues*, laid out as the first network's features are: planes of one value a key, which a
key reads at fixed intervals from itself. It has learned when waiting for another frame is worth
the lateness, so it gives log odds for acting now, not for the note.
"""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples
from midiconv.dsp.vectors import LANES, load, spread, total
from midiconv.tracking.network.grid import KEYS

# The planes. `cues.py` fills them.
(
    STRUCK_ODDS,
    LAST_STRUCK_ODDS,
    SOUNDING_ODDS,
    SETTLED_ODDS,
    STRUCK,
    JUST_STRUCK,
    LATELY_STRUCK,
    USUALLY_STRUCK,
    SETTLED,
    SOUNDING,
    LATELY_SOUNDING,
    USUALLY_SOUNDING,
    HAMMERED,
    AGE,
    SHARE,
    PERIOD,
    SINCE_NOTE,
    HEIGHT,
) = range(PLANES := 18)
# Cues that are the same for every key.
STROKES, STRINGS, USUAL_STRINGS, LEVEL, DECAY, RISE, PERIODIC, LOW = range(COMMON := 8)

# A key is most often mistaken for the next fret, or for a note of which it is an overtone.
_RIVALS = (-1, 1, -12, -19, -24, 12, -7)
TAPS = (
    *((plane, 0) for plane in range(PLANES)),
    *((plane, interval) for plane in (STRUCK, LATELY_STRUCK, SOUNDING) for interval in _RIVALS),
    *((plane, interval) for plane in (LATELY_SOUNDING, PERIOD) for interval in (-2, -1, 1, 2, -12)),
    *((plane, interval) for plane in (SETTLED, USUALLY_SOUNDING) for interval in (-1, 1, -12)),
)
MARGIN = max(abs(interval) for _, interval in TAPS)
ROW = KEYS + 2 * MARGIN
TAP_STARTS = np.array([plane * ROW + MARGIN + interval for plane, interval in TAPS])
CUES = len(TAPS) + COMMON
WIDTH = 32
_PADDED = -(-CUES // LANES) * LANES  # whole vectors
# Log odds, as the cues scale them. Most keys lie below this in most frames.
BLANK_ODDS = -1.0
# Its two verdicts: on the network's word alone, and if the period tracker names the same key.
ALONE, CONFIRMED = range(VERDICTS := 2)


class Decision:
    first: Annotated[Samples, WIDTH, _PADDED]
    first_bias: Annotated[Samples, WIDTH]
    second: Annotated[Samples, WIDTH, WIDTH]
    second_bias: Annotated[Samples, WIDTH]
    last: Annotated[Samples, VERDICTS, WIDTH]
    last_bias: Annotated[Samples, VERDICTS]
    planes: Annotated[Samples, PLANES, ROW]  # key 0 is at MARGIN
    common: Annotated[Samples, COMMON]
    thresholds: Annotated[Samples, VERDICTS]  # that a verdict must pass
    cues: Annotated[Samples, _PADDED]  # scratch, as is the next
    units: Annotated[Samples, 2, WIDTH]


def set_up_decision(decision: Decision, weights: Mapping[str, Samples], is_low: bool) -> None:
    decision.common[LOW] = is_low
    for name, values in weights.items():
        getattr(decision, name)[..., : values.shape[-1]] = values


@kernel
def is_blank(decision: Decision, key: int) -> bool:
    """Whether the network has heard so little of a stroke that there is nothing to decide."""
    planes, at = decision.planes, MARGIN + key
    return bool(max(planes[STRUCK_ODDS, at], planes[SETTLED_ODDS, at]) < BLANK_ODDS)


@kernel
def decide(decision: Decision, key: int, verdict: int) -> float:
    """The log odds for playing the key now."""
    cues, units, planes = decision.cues, decision.units, decision.planes.reshape(-1)
    for tap in range(len(TAP_STARTS)):
        cues[tap] = planes[TAP_STARTS[tap] + key]
    for cue in range(COMMON):
        cues[len(TAP_STARTS) + cue] = decision.common[cue]
    for unit in range(WIDTH):
        units[0, unit] = max(decision.first_bias[unit] + _dot(decision.first[unit], cues), 0)
    for unit in range(WIDTH):
        units[1, unit] = max(decision.second_bias[unit] + _dot(decision.second[unit], units[0]), 0)
    return float(decision.last_bias[verdict] + _dot(decision.last[verdict], units[1]))


@kernel
def _dot(weights: Samples, values: Samples) -> float:
    sums = spread(0)
    for at in range(0, len(values), LANES):
        sums = sums + load(weights, at) * load(values, at)
    return total(sums)  # type: ignore[no-any-return]
