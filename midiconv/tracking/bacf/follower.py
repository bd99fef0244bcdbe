"""Stage 6, follow: keep hold of the period of a ringing string through bends and vibrato."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import nearest_notch, rms
from midiconv.dsp.correlogram import MAX_LAG
from midiconv.dsp.history import History, past, push, recent
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH, HELD_MISMATCH, USELESS_MISMATCH
from midiconv.tracking.bacf.onsets import DISTURBED_MS
from midiconv.tracking.bacf.scale import Scale, pitch_of, whole_periods

# A whole period, so that the pulse of a low note is always inside, and long enough for a high
# note to average out noise.
MIN_WINDOW_MS = 5.0
# High notes are measured over several periods, which divides the error of interpolation.
MIN_LAG_MS = 2.0
# No finger bends a string by this share of its period in one hop, so a notch further off
# belongs to something else.
MAX_STEP_SHARE = 0.035
# The top fret can be bent up by three semitones.
HIGHEST_BEND_SHARE = 0.85
# A wave that keeps less than this share of its level from one window to the next is being
# muted, which bends its cycles and with them the notch.
DAMPED_SHARE = 0.85
# The measured pitch is as old as the middle of its window. Its slope over this time is used to
# carry it forward to the present, by no more than a finger can have moved.
SLOPE_MS = 8
MAX_LEAD_SEMITONES = 0.3
# Filters, and the wait for the next update, add this much.
LEAD_MS = 1.5


class Follower:
    period: float  # 0 when nothing rings
    mismatch: float
    lost_ms: int  # since the period last matched
    age_ms: int
    pitches: History  # one a hop
    mismatches: History  # likewise
    pitch: float  # carried forward to the present


@kernel
def lock(follower: Follower, scale: Scale, period: float) -> None:
    follower.period = period
    follower.mismatch = 0.0
    follower.lost_ms = follower.age_ms = 0
    follower.pitch = pitch_of(scale, period)
    push(follower.pitches, follower.pitch)


@kernel
def follow(follower: Follower, ear: Listener, scale: Scale, window_ms: float) -> None:
    """Call once a hop while a period is held. The window is whole periods, at least this long."""
    follower.age_ms += 1
    push(follower.mismatches, follower.mismatch)
    if follower.mismatch < GOOD_MISMATCH and follower.age_ms % 2:  # no need to look so often
        push(follower.pitches, past(follower.pitches, 0))
        return
    period, mismatch = _measure(ear.smooth, scale, follower.period, window_ms)
    if mismatch > GOOD_MISMATCH:
        bright_period, bright_mismatch = _measure(ear.bright, scale, follower.period, window_ms)
        if bright_mismatch < mismatch:
            period, mismatch = bright_period, bright_mismatch
    follower.mismatch = mismatch
    if mismatch < HELD_MISMATCH:
        follower.lost_ms = 0
        if not _is_damped(ear, scale, follower.period):
            trust = (GOOD_MISMATCH / max(mismatch, GOOD_MISMATCH)) ** 2
            follower.period += trust * (period - follower.period)
    elif mismatch < USELESS_MISMATCH:  # it is still there, among others
        follower.lost_ms = min(follower.lost_ms + 1, DISTURBED_MS)
    else:
        follower.lost_ms += 1
    pitch = pitch_of(scale, follower.period)
    push(follower.pitches, pitch)
    follower.pitch = pitch + _lead(follower, scale, pitch)


@kernel
def _measure(view: History, scale: Scale, period: float, window_ms: float) -> tuple[float, float]:
    cycles = int(MIN_LAG_MS * scale.hop / period) + 1
    lag, window = cycles * period, whole_periods(scale, period, window_ms)
    reach = int(MAX_STEP_SHARE * lag) + 1
    wave = recent(view, window + int(lag) + reach + 4, 0)
    lag, mismatch = nearest_notch(wave, lag, window, reach)
    found = lag / cycles
    in_range = HIGHEST_BEND_SHARE * scale.shortest < found < MAX_LAG  # a tremolo arm dives
    if not in_range or abs(found - period) > MAX_STEP_SHARE * period:
        return period, 1.0
    return found, mismatch


@kernel
def _is_damped(ear: Listener, scale: Scale, period: float) -> bool:
    window = whole_periods(scale, period, MIN_WINDOW_MS)
    before = rms(recent(ear.smooth, window, window))
    return rms(recent(ear.smooth, window, 0)) < DAMPED_SHARE * before


@kernel
def _lead(follower: Follower, scale: Scale, pitch: float) -> float:
    if follower.age_ms < 3 * SLOPE_MS:  # the pluck's own fall in pitch is about to stop
        return 0.0
    slope = (pitch - past(follower.pitches, SLOPE_MS)) / SLOPE_MS
    delay_ms = LEAD_MS + max(follower.period / scale.hop, MIN_WINDOW_MS)
    return min(max(slope * delay_ms, -MAX_LEAD_SEMITONES), MAX_LEAD_SEMITONES)
