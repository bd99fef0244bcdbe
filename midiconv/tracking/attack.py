"""Stage 4, decide: follow the candidates after an onset until one can be trusted.

Confidence sets the wait. A wave that repeats almost exactly is believed as soon as it has
repeated; a rough one has to keep its period for longer.
"""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period, rms
from midiconv.dsp.history import past, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.listener import Listener, level
from midiconv.tracking.scale import MAX_LAG, Scale, interval
from midiconv.tracking.search import Candidate, Search, find_period, longest_judged

# The attack is where the wave first reaches this share of its peak. What comes before is the
# pick or the finger arriving on the string.
ATTACK_SHARE = 0.25
# The noise of an attack has died by then, so a pitch that has not shown is not there.
GIVE_UP_MS = 70
GIVE_UP_PERIODS = 3
# The same candidate twice: well inside a semitone.
SAME_SEMITONES = 0.35
# Evidence grows each millisecond by the log of how far the mismatch lies below this.
USELESS_MISMATCH = 0.5
PERFECT_MISMATCH = 0.01
ENOUGH_EVIDENCE = 7.0
# Until twice the period can be judged, the candidate may be an overtone of a lower note.
UNCHECKED_OCTAVE_WEIGHT = 0.6
# A shorter lag that matches nearly as well leaves the octave in doubt.
CLEAR_RIVAL_RATIO = 4.0
# The bright view is trusted alone below this mismatch.
CLEAN_MISMATCH = 0.05
SMOOTH_HANDICAP = 2.0
# The comb leaves something worth searching if it removes part of the wave but not all.
MIN_RESIDUE_SHARE = 0.2
RESIDUE_HANDICAP = 1.5
SPAN_PERIODS = 3


class Attack:
    open: bool
    age_ms: int  # since the onset
    peak: float  # since the onset
    old_period: float  # what rang before, or 0
    old_level: float
    period: float  # the candidate
    mismatch: float
    evidence: float
    steady_ms: int
    in_residue: bool  # the candidate shows only once the old note is cancelled
    search: Search
    residue: Annotated[Samples, SPAN_PERIODS * MAX_LAG]


@kernel
def begin_attack(
    attack: Attack, ear: Listener, scale: Scale, old_period: float, back_ms: int
) -> None:
    attack.open = True
    attack.age_ms = 0
    attack.peak = 0.0
    attack.old_period = old_period
    attack.old_level = level(ear, scale, old_period or scale.longest, back_ms)
    attack.period = attack.evidence = 0.0
    attack.steady_ms = 0


@kernel
def examine_attack(attack: Attack, ear: Listener, scale: Scale) -> None:
    """Call once a hop while the attack is open."""
    attack.age_ms += 1
    attack.peak = max(attack.peak, past(ear.peaks, 0))
    while attack.age_ms > 1 and past(ear.peaks, attack.age_ms - 1) < ATTACK_SHARE * attack.peak:
        attack.age_ms -= 1
    if attack.age_ms > GIVE_UP_MS + GIVE_UP_PERIODS * scale.longest / scale.hop:
        attack.open = False
        return
    elapsed = attack.age_ms * scale.hop
    _weigh(attack, scale, _best_candidate(attack, ear, scale, elapsed), elapsed)


@kernel
def _best_candidate(attack: Attack, ear: Listener, scale: Scale, elapsed: int) -> Candidate:
    span = SPAN_PERIODS * scale.longest
    bright = recent(ear.bright, span + scale.longest + 8, 0)
    best = find_period(attack.search, scale, bright, elapsed)
    attack.in_residue = False
    if best.mismatch > CLEAN_MISMATCH:
        smooth = find_period(attack.search, scale, recent(ear.smooth, span, 0), elapsed)
        if SMOOTH_HANDICAP * smooth.mismatch < best.mismatch and not _divides(best, smooth.period):
            best = smooth
    if attack.old_period == 0:
        return best

    residue = attack.residue[:span]
    cancel_period(bright, attack.old_period, 1.0, residue)
    since = min(elapsed // 2, span)
    if rms(residue[span - since :]) < MIN_RESIDUE_SHARE * rms(bright[len(bright) - since :]):
        return best
    new = find_period(attack.search, scale, residue, elapsed)
    # Two notes that ring together repeat at a common multiple of their periods.
    is_blend = _is_multiple(best.period, attack.old_period) and new.period > 0
    is_blend = is_blend and new.mismatch < 2 * best.mismatch + 0.1
    if is_blend or RESIDUE_HANDICAP * new.mismatch < best.mismatch:
        attack.in_residue = best.period == 0 or abs(interval(new.period, best.period)) > 0.5
        return new
    return best


@kernel
def _divides(candidate: Candidate, period: float) -> bool:
    usable = candidate.mismatch < USELESS_MISMATCH
    return usable and period > 1.5 * candidate.period and _is_multiple(period, candidate.period)


@kernel
def _is_multiple(period: float, of: float) -> bool:
    times = round(period / of)
    return times >= 1 and abs(interval(period, times * of)) < SAME_SEMITONES


@kernel
def _weigh(attack: Attack, scale: Scale, found: Candidate, elapsed: int) -> None:
    if found.period == 0 or found.mismatch >= USELESS_MISMATCH:
        attack.evidence *= 0.5
        attack.mismatch = 1.0
        return
    if attack.period == 0 or abs(interval(attack.period, found.period)) > SAME_SEMITONES:
        attack.evidence, attack.steady_ms = 0.0, 0
    attack.period, attack.mismatch = found.period, found.mismatch
    attack.steady_ms += 1
    mismatch = max(found.mismatch, PERFECT_MISMATCH)
    weight = math.log(USELESS_MISMATCH / mismatch)
    weight *= min(1.0, found.rival / mismatch / CLEAR_RIVAL_RATIO)
    if longest_judged(scale, elapsed) < 2 * found.period < scale.longest:
        weight *= UNCHECKED_OCTAVE_WEIGHT
    attack.evidence += weight
