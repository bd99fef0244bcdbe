"""What the decision weighs: the network's answers of late, the period and the playing level.

Each cue is scaled to about one. None but SINCE_NOTE depends on the notes that have been played,
so training can work out what any other decision would have led to.
"""

import math

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import peak_of
from midiconv.dsp.history import highest
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.background import LEVEL_RATE
from midiconv.tracking.decoder import decision as cue
from midiconv.tracking.decoder.activations import chance
from midiconv.tracking.decoder.state import DecoderState
from midiconv.tracking.events import END
from midiconv.tracking.network import grid
from midiconv.tracking.network.grid import FRAME_MS, SETTLED_MS, STRUCK_MS

# How long the running means remember: an attack, a note, and a phrase.
JUST_MS, LATELY_MS, USUALLY_MS = 15, 80, 1000
# A span that holds a period of the lowest string.
PERIOD_FRAMES = 3


@kernel
def gather_cues(state: DecoderState, answers: Samples) -> None:
    """Call once a frame, after `take_answers`."""
    activations, planes, common = state.activations, state.decision.planes, state.decision.common
    period = state.period.latest
    period_key = period.pitch - activations.first_semitone if period.kind != END else -math.inf
    for key in range(activations.keys):
        at, struck, sounding = cue.MARGIN + key, activations.struck[key], activations.sounding[key]
        planes[cue.LAST_STRUCK_ODDS, at] = planes[cue.STRUCK_ODDS, at]
        planes[cue.STRUCK_ODDS, at] = _scaled(answers[grid.STRUCK, key])
        planes[cue.SOUNDING_ODDS, at] = _scaled(answers[grid.SOUNDING, key])
        planes[cue.SETTLED_ODDS, at] = _scaled(answers[grid.SETTLED, key])
        planes[cue.STRUCK, at], planes[cue.SOUNDING, at] = struck, sounding
        planes[cue.SETTLED, at] = chance(answers[grid.SETTLED, key])
        planes[cue.HAMMERED, at] = activations.hammered[key]
        planes[cue.AGE, at] = activations.age_ms[key] / STRUCK_MS
        planes[cue.SHARE, at] = _scaled(4 * answers[grid.SHARE, key])
        planes[cue.PERIOD, at] = max(1 - abs(period_key - key), 0.0)
        planes[cue.SINCE_NOTE, at] = since_note(activations.since_stroke_ms[key])
        planes[cue.HEIGHT, at] = (key + state.network.first_band) / grid.KEYS
    _average(planes[cue.JUST_STRUCK], planes[cue.STRUCK], JUST_MS, 1)
    _average(planes[cue.LATELY_STRUCK], planes[cue.STRUCK], LATELY_MS, 1)
    _average(planes[cue.USUALLY_STRUCK], planes[cue.STRUCK], USUALLY_MS, 5)
    _average(planes[cue.LATELY_SOUNDING], planes[cue.SOUNDING], LATELY_MS, 1)
    _average(planes[cue.USUALLY_SOUNDING], planes[cue.SOUNDING], USUALLY_MS, 1)
    common[cue.STROKES] = planes[cue.LATELY_STRUCK].sum()
    common[cue.STRINGS] = planes[cue.SOUNDING].sum() / 3
    common[cue.USUAL_STRINGS] = planes[cue.USUALLY_SOUNDING].sum() / 3
    common[cue.PERIODIC] = period.kind != END
    _gather_levels(state, peak_of(planes[cue.SETTLED]))


@kernel
def forget_cues(state: DecoderState) -> None:
    state.decision.planes.fill(0)
    state.decision.planes[cue.STRUCK_ODDS].fill(_scaled(-math.inf))


@kernel
def since_note(ms: float) -> float:
    """By twice the time of the second look, nothing is heard of a key's last stroke."""
    return min(max(ms, 0.0), 2 * SETTLED_MS) / SETTLED_MS


@kernel
def _gather_levels(state: DecoderState, settled: float) -> None:
    """`settled` is the chance that a note has begun a moment ago."""
    common, peaks = state.decision.common, state.front_end.peaks
    newest = highest(peaks, PERIOD_FRAMES, 0)
    common[cue.LEVEL] = decades(state.peak, state.playing_level)
    common[cue.DECAY] = decades(newest, state.peak)
    common[cue.RISE] = decades(newest, highest(peaks, PERIOD_FRAMES, 2 * PERIOD_FRAMES))
    if state.peak > state.gate_open:
        share = LEVEL_RATE * settled * FRAME_MS / (SETTLED_MS - STRUCK_MS)
        state.playing_level *= (state.peak / state.playing_level) ** share


@kernel
def _average(means: Samples, values: Samples, span_ms: float, gain: float) -> None:
    """The small step keeps a mean from fading into denormal numbers, which are slow."""
    for at in range(len(means)):
        means[at] += (gain * values[at] + 1e-9 - means[at]) * FRAME_MS / span_ms


@kernel
def _scaled(log_odds: float) -> float:
    return min(max(log_odds / 4, -2.0), 2.0)


@kernel
def decades(level: float, reference: float) -> float:
    return _scaled(4 * math.log10((level + 1e-9) / (reference + 1e-9)))
