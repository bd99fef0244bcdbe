"""Stage 4, weigh: follow the candidates after an onset, and gather evidence for one.

Confidence sets the wait. A wave that repeats almost exactly is believed as soon as it has
repeated; a rough one has to keep its period for longer.
"""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period
from midiconv.dsp.correlogram import MAX_HOP, add_hop, has_room, restart
from midiconv.dsp.history import past, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.listener import Listener
from midiconv.tracking.scale import Scale, interval
from midiconv.tracking.search import Candidate, Search, find_period, longest_judged

ATTACK_SHARE = 0.25
GIVE_UP_MS = 70
GIVE_UP_PERIODS = 3
SAME_SEMITONES = 0.35
USELESS_MISMATCH = 0.5
PERFECT_MISMATCH = 0.01
UNCHECKED_OCTAVE_WEIGHT = 0.6
CLEAR_RIVAL_RATIO = 4.0
CLEAN_MISMATCH = 0.05
SMOOTH_HANDICAP = 4.0
MIN_RESIDUE_SHARE = 0.2
RESIDUE_HANDICAP = 1.5
BLEND_RATIO = 2.0
BLEND_MARGIN = 0.1
KEEP_EVIDENCE = 0.5
OLD_MARGIN = 0.1


class Attack:
    open: bool
    age_ms: int  # since the onset
    peak: float  # since the onset
    old_period: float  # what rang before, or 0
    period: float  # the candidate
    mismatch: float
    evidence: float
    steady_ms: int
    in_residue: bool  # the candidate shows only once the old note is cancelled
    other_period: float
    other_evidence: float
    bright: Search
    smooth: Search
    residue: Search
    cancelled: Annotated[Samples, MAX_HOP]


@kernel
def begin_attack(attack: Attack, scale: Scale, old_period: float) -> None:
    attack.open = True
    attack.age_ms = attack.steady_ms = 0
    attack.old_period = old_period
    attack.peak = attack.period = attack.evidence = attack.other_evidence = 0.0
    for search in (attack.bright, attack.smooth, attack.residue):
        restart(search.gram, scale.hop, scale.longest + 5)


@kernel
def examine_attack(attack: Attack, ear: Listener, scale: Scale) -> None:
    """Call once a hop while the attack is open."""
    attack.age_ms += 1
    attack.peak = max(attack.peak, past(ear.peaks, 0))
    while attack.age_ms > 1 and past(ear.peaks, attack.age_ms - 1) < ATTACK_SHARE * attack.peak:
        attack.age_ms -= 1
    too_old = attack.age_ms > GIVE_UP_MS + GIVE_UP_PERIODS * scale.longest / scale.hop
    if too_old or not has_room(attack.bright.gram):
        attack.open = False
        return
    add_hop(attack.bright.gram, recent(ear.bright, scale.hop, 0))
    add_hop(attack.smooth.gram, recent(ear.smooth, scale.hop, 0))
    if attack.old_period:
        cancelled = attack.cancelled[: scale.hop]
        wave = recent(ear.bright, scale.hop + int(attack.old_period) + 3, 0)
        cancel_period(wave, attack.old_period, 1.0, cancelled)
        add_hop(attack.residue.gram, cancelled)
    elapsed = attack.age_ms * scale.hop
    _weigh(attack, scale, _best_candidate(attack, scale, elapsed), elapsed)


@kernel
def _energy(search: Search, count: int) -> float:
    gram = search.gram
    return gram.energy[gram.head] - gram.energy[gram.head + count]


@kernel
def residue_level(attack: Attack, scale: Scale) -> float:
    count = min(
        int(attack.period) * (int(4 * scale.hop / attack.period) + 1), attack.age_ms * scale.hop
    )
    return math.sqrt(max(_energy(attack.residue, count), 0.0) / count)


@kernel
def _best_candidate(attack: Attack, scale: Scale, elapsed: int) -> Candidate:
    best = find_period(attack.bright, scale, elapsed)
    attack.in_residue = False
    if best.mismatch > CLEAN_MISMATCH:
        smooth = find_period(attack.smooth, scale, elapsed)
        if SMOOTH_HANDICAP * smooth.mismatch < best.mismatch and not _divides(best, smooth.period):
            best = smooth
    if attack.old_period == 0:
        return best
    since = elapsed // 2
    if _energy(attack.residue, since) < MIN_RESIDUE_SHARE**2 * _energy(attack.bright, since):
        return best
    new = find_period(attack.residue, scale, elapsed)
    # Two notes that ring together repeat at a common multiple of their periods.
    is_blend = is_multiple(best.period, attack.old_period) and new.period > 0
    is_blend = is_blend and new.mismatch < BLEND_RATIO * best.mismatch + BLEND_MARGIN
    if is_blend or RESIDUE_HANDICAP * new.mismatch < best.mismatch:
        attack.in_residue = best.period == 0 or abs(interval(new.period, best.period)) > 0.5
        return new
    return best


@kernel
def _divides(candidate: Candidate, period: float) -> bool:
    usable = candidate.mismatch < USELESS_MISMATCH
    return usable and period > 1.5 * candidate.period and is_multiple(period, candidate.period)


@kernel
def is_multiple(period: float, of: float) -> bool:
    times = round(period / of)
    return times >= 1 and abs(interval(period, times * of)) < SAME_SEMITONES


@kernel
def _weigh(attack: Attack, scale: Scale, found: Candidate, elapsed: int) -> None:
    if found.period == 0 or found.mismatch >= USELESS_MISMATCH:
        attack.evidence *= KEEP_EVIDENCE
        attack.mismatch = 1.0
        return
    if attack.period == 0 or abs(interval(attack.period, found.period)) > SAME_SEMITONES:
        returned = (
            attack.other_evidence > 0
            and abs(interval(attack.other_period, found.period)) < SAME_SEMITONES
        )
        kept = KEEP_EVIDENCE * attack.other_evidence if returned else 0.0
        attack.other_period, attack.other_evidence = attack.period, attack.evidence
        attack.evidence, attack.steady_ms = kept, 0
    attack.period, attack.mismatch = found.period, found.mismatch
    attack.steady_ms += 1
    mismatch = max(found.mismatch, PERFECT_MISMATCH)
    weight = math.log(USELESS_MISMATCH / mismatch)
    weight *= min(1.0, found.rival / mismatch / CLEAR_RIVAL_RATIO)
    if longest_judged(scale, elapsed) < 2 * found.period < scale.longest:
        weight *= UNCHECKED_OCTAVE_WEIGHT
    attack.evidence += weight
