"""One hop of every stage, in order."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest, lowest, past, push
from midiconv.tracking.attack import begin_attack, examine_attack
from midiconv.tracking.background import FLOOR_WINDOW_MS, learn_floor, least_note
from midiconv.tracking.follower import follow
from midiconv.tracking.listener import level
from midiconv.tracking.notes import reconsider, sustain
from midiconv.tracking.onsets import (
    RISE_MS,
    cancel_ringing,
    level_jumped,
    level_of_others,
    periodicity_broke,
)
from midiconv.tracking.periodicity import SURVEY_EVERY_MS, survey
from midiconv.tracking.scale import hops_in
from midiconv.tracking.state import String
from midiconv.tracking.verdict import judge

REOPEN_MS = 4
REBREAK_MS = 12
FORGET_MS = 20
DIP_MS = 15
MIN_LEVEL_MS = 3
SAME_ONSET_MS = 20
COLLAPSE_MS = 3
RESTART_SHARE = 0.8


@kernel
def track_hop(string: String) -> None:
    ear, scale, note = string.ear, string.scale, string.note
    string.clock_ms += 1
    note.age_ms += 1
    if string.clock_ms % FLOOR_WINDOW_MS == 0:
        learn_floor(string.background, ear, note.sounding)
        string.threshold = max(string.gate_open, least_note(string.background))
    cancel_ringing(string.onsets, ear, scale, string.follower.period)
    if past(ear.peaks, 0) > string.threshold and _is_onset(string):
        _open_attack(string)
    now = _follow(string)
    if string.attack.open:
        examine_attack(string.attack, ear, scale)
        judge(string)
    if string.clock_ms % SURVEY_EVERY_MS == 0 and (note.sounding or now > string.threshold):
        survey(string.periodicity, ear, scale)
        if string.outbox.count == 0:
            reconsider(string, now)
    if note.sounding and string.outbox.count == 0:
        sustain(string, now)


@kernel
def _is_onset(string: String) -> bool:
    ear, scale, attack, follower = string.ear, string.scale, string.attack, string.follower
    ringing = follower.period > 0
    memory_ms = hops_in(scale, follower.period if ringing else scale.longest) + 1
    if not attack.open:
        collapsed = ringing and follower.lost_ms == COLLAPSE_MS
        broke = ringing and periodicity_broke(string.onsets, ear, memory_ms)
        return collapsed or broke or level_jumped(ear, memory_ms)
    if attack.age_ms <= REOPEN_MS:
        return False
    # The second pulse of a new, lower note is no second onset.
    since_ms = min(attack.age_ms, hops_in(scale, scale.longest) + 1)
    memory_ms = max(memory_ms, since_ms) if ringing else since_ms
    if level_jumped(ear, memory_ms) and past(ear.peaks, 0) > RESTART_SHARE * highest(
        ear.peaks, memory_ms, RISE_MS
    ):
        return True
    return (
        ringing and attack.age_ms > REBREAK_MS and periodicity_broke(string.onsets, ear, memory_ms)
    )


@kernel
def _open_attack(string: String) -> None:
    ear, scale, attack, before = string.ear, string.scale, string.attack, string.before
    period = string.follower.period
    period_ms = hops_in(scale, period or scale.longest) + 1
    dip = lowest(string.levels, DIP_MS, 0)
    others = level_of_others(string.onsets, ear, scale, period) if period else 0.0
    edge = highest(ear.edge_peaks, period_ms, RISE_MS)
    if attack.open and attack.age_ms < SAME_ONSET_MS:
        before.dip, before.others = min(before.dip, dip), min(before.others, others)
        before.edge = min(before.edge, edge)
    else:
        before.dip, before.others, before.edge = dip, others, edge
        before.level = highest(string.levels, DIP_MS, RISE_MS)
        before.worst_mismatch = 0.0
    begin_attack(attack, scale, period)


@kernel
def _follow(string: String) -> float:
    """Keep hold of the ringing period, even just after its note has ended. Gives the level."""
    ear, scale, follower = string.ear, string.scale, string.follower
    if follower.period:
        follow(follower, ear, scale)
        string.before.worst_mismatch = max(string.before.worst_mismatch, follower.mismatch)
    span = max(follower.period, MIN_LEVEL_MS * scale.hop) if follower.period else scale.longest
    now = level(ear, scale, span, 0)
    push(string.levels, now)
    if not string.note.sounding and (follower.lost_ms > FORGET_MS or now < string.threshold):
        follower.period = 0.0
    return now
