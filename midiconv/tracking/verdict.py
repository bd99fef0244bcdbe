"""Stage 5, judge: is the candidate a note that was played, and is it sure yet."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest, lowest
from midiconv.tracking.attack import is_multiple, residue_level
from midiconv.tracking.background import is_hum
from midiconv.tracking.listener import level
from midiconv.tracking.notes import start_note
from midiconv.tracking.scale import hops_in, interval, pitch_of
from midiconv.tracking.state import String

ENOUGH_EVIDENCE = 7.0
MIN_AGE_MS = 6
PLUCK_RISE = 1.5
NEW_RISE = 1.2
EDGE_RISE = 2.5
STEP_SEMITONES = 0.7
MAX_BEND_RATE = 0.04
MIN_REPEAT_MS = 45
REPEAT_MISMATCH = 0.4
REPEAT_LEVEL = 0.7
SETTLED_EVIDENCE = 30.0
LEGATO_EVIDENCE = 2.0
FRET_EVIDENCE = 1.5
SOFT_LEGATO = 0.5
SOFT_LEGATO_EVIDENCE = 3.0
LEGATO_LEVEL = 0.12
ABOVE_OTHERS = 1.3
FADING = 0.7
FADING_EVIDENCE = 2.0
QUIET_SHARE = 0.1
QUIET_EVIDENCE = 4.0
SHARPNESS = 0.12
ROUGH_SHARPNESS = 0.3
DOUBT = 0.33
ROUGH_DOUBT = 0.3
DOUBT_EVIDENCE = 4.0
FAINT = 4.0
FAINT_EVIDENCE = 3.0
MIN_LEGATO_MS = 25
GONE_MISMATCH = 0.2


@kernel
def judge(string: String) -> None:
    attack, ear, scale, note, before = (
        string.attack,
        string.ear,
        string.scale,
        string.note,
        string.before,
    )
    enough = ENOUGH_EVIDENCE * string.patience
    if not attack.open or attack.mismatch >= 1 or attack.evidence < enough:
        return
    now = min(level(ear, scale, attack.period, 0), level(ear, scale, attack.period, 2))
    if now < string.threshold or attack.age_ms < MIN_AGE_MS * string.patience:
        return
    if is_hum(scale, attack.period, attack.peak):
        return
    span_ms = max(hops_in(scale, attack.period), 4)
    dip = before.dip
    if attack.age_ms > span_ms:
        dip = min(dip, lowest(string.levels, attack.age_ms, 0)) if attack.old_period else dip
    plucked = now > PLUCK_RISE * dip
    picked = highest(ear.edge_peaks, span_ms + 1, 2) > EDGE_RISE * before.edge
    needed = 1.0
    if attack.old_period:
        moved = abs(interval(attack.old_period, attack.period))
        if moved < STEP_SEMITONES:
            stopped = before.worst_mismatch > REPEAT_MISMATCH and now > REPEAT_LEVEL * before.level
            plucked = plucked or stopped or (picked and now > before.level)
            if not plucked or note.age_ms - attack.age_ms < MIN_REPEAT_MS:
                attack.open = attack.evidence < SETTLED_EVIDENCE
                return
        elif residue_level(attack, scale) < ABOVE_OTHERS * before.others:
            return
        elif not plucked:
            if note.age_ms - attack.age_ms < MIN_LEGATO_MS and note.sounding:
                return
            if (
                is_multiple(attack.period, attack.old_period)
                and string.follower.mismatch < GONE_MISMATCH
            ):
                return
            if moved < MAX_BEND_RATE * (attack.age_ms - attack.steady_ms):
                return
            if now < LEGATO_LEVEL * before.level:
                return
            needed = LEGATO_EVIDENCE
            if moved < 1.5:
                needed *= FRET_EVIDENCE
            if now < SOFT_LEGATO * before.level:
                needed *= SOFT_LEGATO_EVIDENCE
    elif now < NEW_RISE * dip:
        return
    if now < FADING * highest(ear.peaks, min(attack.age_ms, 3 * span_ms), 0):
        needed *= FADING_EVIDENCE
    if now < QUIET_SHARE * string.background.playing_level:
        needed *= QUIET_EVIDENCE
    if now < FAINT * string.threshold:
        needed *= FAINT_EVIDENCE
    pitch = pitch_of(scale, attack.period)
    fret = pitch - string.background.tuning
    if plucked:
        fret -= SHARPNESS + ROUGH_SHARPNESS * attack.mismatch
    if abs(fret - round(fret)) > DOUBT - ROUGH_DOUBT * attack.mismatch:
        needed *= DOUBT_EVIDENCE
    if attack.evidence < needed * enough:
        return
    if not plucked and note.sounding and round(fret) == note.semitone:
        return
    start_note(
        string, attack.period, round(fret), attack.peak, not (plucked or picked), attack.age_ms
    )
    attack.open = False
