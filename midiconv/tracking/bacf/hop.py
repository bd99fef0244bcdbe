"""One hop of every stage, in order."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest, lowest, past, push
from midiconv.tracking.bacf.attack import FIRST_PERIODS, begin_attack, examine_attack
from midiconv.tracking.bacf.background import FLOOR_WINDOW_MS, learn_floor, least_note
from midiconv.tracking.bacf.bleed import close_bleed_hop
from midiconv.tracking.bacf.corrections import reconsider
from midiconv.tracking.bacf.follower import MIN_WINDOW_MS, follow
from midiconv.tracking.bacf.harmonics import hear_harmonic
from midiconv.tracking.bacf.intonation import read_stroke
from midiconv.tracking.bacf.levels import SOFT_SHARE
from midiconv.tracking.bacf.listener import level
from midiconv.tracking.bacf.low_notes import LOW_SEARCH_EVERY_MS, listen_below
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH
from midiconv.tracking.bacf.notes import MUTE_MS, sustain
from midiconv.tracking.bacf.onsets import (
    ATTACK_BUILD_MS,
    DIP_MS,
    DISTURBED_MS,
    RISE_MS,
    cancel_ringing,
    edge_jump,
    level_jumped,
    others_before,
    periodicity_broke,
)
from midiconv.tracking.bacf.periodicity import SURVEY_EVERY_MS
from midiconv.tracking.bacf.scale import hops_in, is_same_note
from midiconv.tracking.bacf.slides import land_slide
from midiconv.tracking.bacf.state import String
from midiconv.tracking.bacf.verdict import judge

# A period that has not matched for this long has collapsed, though nothing jumped.
COLLAPSE_MS = 3


@kernel
def track_hop(string: String) -> None:
    ear, scale, note, attack = string.ear, string.scale, string.note, string.attack
    string.clock_ms += 1
    note.age_ms += 1
    if string.clock_ms % FLOOR_WINDOW_MS == 0:
        learn_floor(string.background, ear, note.sounding)
        string.noise_threshold = max(string.gate_open, least_note(string.background))
        is_lone_note = note.sounding and string.follower.mismatch < GOOD_MISMATCH
        read_stroke(string.intonation, ear, scale, string.threshold, is_lone_note)
    if string.bleed.count:
        close_bleed_hop(string.bleed)
    string.threshold = max(string.noise_threshold, string.bleed.level)

    cancel_ringing(string.onsets, ear, scale, string.follower.period)
    audible = past(ear.peaks, 0) > string.threshold
    if audible and (_is_second_onset(string) if attack.open else _is_onset(string)):
        _open_attack(string)
    now = _follow(string)
    if attack.open:
        _watch_change(string)
        examine_attack(attack, ear, scale)
        judge(string)

    if string.clock_ms % LOW_SEARCH_EVERY_MS == 0 and not attack.views.one_string:
        listen_below(string, now)
    if string.clock_ms % SURVEY_EVERY_MS == 0:
        reconsider(string, now)
        if note.sounding and string.outbox.count == 0:
            hear_harmonic(string, now)
    if note.sounding and string.outbox.count == 0:
        land_slide(string, now)
    if note.sounding and string.outbox.count == 0:
        sustain(string, now)


@kernel
def _is_onset(string: String) -> bool:
    ear, scale, period = string.ear, string.scale, string.follower.period
    memory_ms = hops_in(scale, period or scale.longest) + 1
    if level_jumped(ear, memory_ms):
        return True
    collapsed = string.follower.lost_ms == COLLAPSE_MS
    return period > 0 and (collapsed or periodicity_broke(string.onsets, ear, memory_ms))


@kernel
def _is_second_onset(string: String) -> bool:
    """The pluck after a squeak or a mute. The second pulse of a new, lower note is not one."""
    ear, scale, period = string.ear, string.scale, string.follower.period
    age_ms = string.attack.age_ms
    if age_ms <= ATTACK_BUILD_MS:
        return False
    memory_ms = hops_in(scale, period) + 1
    if not is_same_note(string.attack.period, period):  # a lower note may have begun
        memory_ms = max(min(age_ms, hops_in(scale, scale.longest) + 1), memory_ms)
    if level_jumped(ear, memory_ms):
        return True
    settled = period > 0 and age_ms > DISTURBED_MS
    return settled and periodicity_broke(string.onsets, ear, memory_ms)


@kernel
def _open_attack(string: String) -> None:
    scale, attack, change = string.scale, string.attack, string.change
    period = string.follower.period
    dip = lowest(string.levels, DIP_MS, 0)
    others = others_before(string.onsets, string.ear, scale, period or scale.longest)
    if attack.open and attack.age_ms * scale.hop < FIRST_PERIODS * scale.longest:
        change.dip, change.others = min(change.dip, dip), min(change.others, others)
    else:
        change.dip, change.others = dip, others
        change.old_level = highest(string.levels, DIP_MS, RISE_MS)
        calm_ms = DISTURBED_MS + hops_in(scale, period)
        change.was_clean = highest(string.follower.mismatches, DIP_MS, calm_ms) < GOOD_MISMATCH
        change.edge_jump = change.worst_mismatch = 0.0
    begin_attack(attack, scale, period)


@kernel
def _watch_change(string: String) -> None:
    change, old_period = string.change, string.attack.views.old_period
    if old_period:
        jump = edge_jump(string.ear, hops_in(string.scale, old_period) + 1)
        change.edge_jump = max(change.edge_jump, jump)
        change.worst_mismatch = max(change.worst_mismatch, string.follower.mismatch)


@kernel
def _follow(string: String) -> float:
    """Keep hold of the ringing period, and give the level."""
    ear, scale, follower = string.ear, string.scale, string.follower
    if follower.period:
        # Hum that can be made out pulls at the period, which is then measured over a cycle of it.
        faint = string.background.floor > SOFT_SHARE * past(string.levels, 0)
        follow(follower, ear, scale, FLOOR_WINDOW_MS if faint else MIN_WINDOW_MS)
    now = level(ear, scale, follower.period or scale.longest, 0)
    push(string.levels, now)
    # A period is followed on after its note has ended, for as long as a mute takes.
    if not string.note.sounding and (follower.lost_ms > MUTE_MS or now < string.threshold):
        follower.period = 0.0
    return now
