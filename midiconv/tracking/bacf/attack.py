"""Stage 4, weigh: follow the candidates after an onset, and gather evidence for one.

Confidence sets the wait. A wave that repeats almost exactly is believed as soon as it has
repeated; a rough one, or one whose pitch still drifts, has to last longer.
"""

import math

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlogram import has_room
from midiconv.dsp.history import past
from midiconv.dsp.notches import Candidate
from midiconv.tracking.bacf.levels import SOFT_SHARE
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.mismatch import BETTER, FAR_BETTER, PERFECT_MISMATCH, USELESS_MISMATCH
from midiconv.tracking.bacf.scale import Scale, hops_in, interval, is_same_note
from midiconv.tracking.bacf.views import Views, best_candidate, feed_views, restart_views

# The attack is where the wave first reaches this share of its peak. What comes before is the
# pick or the finger arriving on the string.
ATTACK_SHARE = 0.3
# The noise of a pick has gone by this age, and that of any attack by the next. A pitch that has
# not shown by then, and after the first periods of the lowest string, is not there.
PICK_NOISE_MS = 65
LONGEST_ATTACK_MS = 80
# A string settles once it has come round twice. Until then, one that slaps the frets can be a
# whole fret sharp, and what sounds like another onset is part of the same pluck.
FIRST_PERIODS = 2.2
# A string that still rattles on the frets runs sharp and sinks fast. A drift of this much in a
# millisecond halves the evidence.
DRIFT_SEMITONES = 0.13


class Attack:
    open: bool
    age_ms: int  # since the onset
    peak: float  # since the onset
    period: float  # the candidate
    first_period: float  # that it had when it appeared
    mismatch: float  # 1 if there was no candidate in this hop
    evidence: float
    steady_ms: int  # that the candidate has lasted
    views: Views


@kernel
def begin_attack(attack: Attack, scale: Scale, old_period: float) -> None:
    attack.open = True
    attack.age_ms = attack.steady_ms = 0
    attack.peak = attack.period = attack.evidence = 0.0
    restart_views(attack.views, scale, old_period)


@kernel
def examine_attack(attack: Attack, ear: Listener, scale: Scale) -> None:
    """Call once a hop while the attack is open."""
    attack.age_ms += 1
    attack.peak = max(attack.peak, past(ear.peaks, 0))
    while attack.age_ms > 1 and past(ear.peaks, attack.age_ms - 1) < ATTACK_SHARE * attack.peak:
        attack.age_ms -= 1
    too_old = attack.age_ms > LONGEST_ATTACK_MS + FIRST_PERIODS * scale.longest / scale.hop
    if too_old or not has_room(attack.views.bright.gram):
        attack.open = False
        return
    feed_views(attack.views, ear, scale)
    elapsed = attack.age_ms * scale.hop
    step_ms = 1 if elapsed < FIRST_PERIODS * scale.longest else 2  # a clear note has shown
    if attack.views.bright.gram.hops % step_ms:
        return
    found = best_candidate(attack.views, scale, elapsed)
    if found.mismatch >= USELESS_MISMATCH:
        attack.evidence /= 2
        attack.mismatch = 1.0
        return
    if is_same_note(attack.period, found.period):
        drift = interval(attack.period, found.period)
        attack.evidence /= 1 + (drift / DRIFT_SEMITONES) ** 2 / step_ms
    else:
        attack.evidence, attack.steady_ms, attack.first_period = 0.0, 0, found.period
    attack.period, attack.mismatch = found.period, found.mismatch
    attack.evidence += step_ms * _weight(found)
    attack.steady_ms += step_ms


@kernel
def began_ms(attack: Attack, ear: Listener, scale: Scale, old_level: float) -> int:
    """How long ago the note began. Its first cycle may have started well below its peak."""
    ago_ms = attack.age_ms + hops_in(scale, attack.period)
    least = max(SOFT_SHARE * attack.peak, 2 * old_level)
    while ago_ms > attack.age_ms and past(ear.peaks, ago_ms - 1) < least:
        ago_ms -= 1
    return ago_ms


@kernel
def _weight(found: Candidate) -> float:
    """The log of how far the mismatch lies below useless, unless a shorter lag rivals it."""
    mismatch = max(found.mismatch, PERFECT_MISMATCH)
    lead = (found.rival / mismatch - BETTER) / (FAR_BETTER - BETTER)
    return max(math.log(USELESS_MISMATCH / mismatch), 0.0) * min(max(lead, 0.0), 1.0)
