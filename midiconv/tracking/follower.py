"""Stage 5, follow: keep hold of the period of a ringing string through bends and vibrato."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import nearest_notch
from midiconv.dsp.history import History, past, push, recent
from midiconv.tracking.listener import Listener
from midiconv.tracking.scale import Scale, interval, pitch_of

# A whole period, so that the pulse of a low note is always inside, and long enough for a high
# note to average out noise.
MIN_WINDOW_MS = 5.0
# High notes are measured over several periods, which divides the error of interpolation.
MIN_LAG_MS = 2.0
# No finger bends a string this far in one hop: a notch further off belongs to something else.
MAX_STEP_SEMITONES = 0.6
HELD_MISMATCH = 0.3
GOOD_MISMATCH = 0.05
# The measured pitch is as old as the middle of its window. Its slope over this time is used to
# carry it forward to the present, by no more than a finger can have moved.
SLOPE_MS = 8
MAX_LEAD_SEMITONES = 0.3
# Filters, and the wait for the next update, add this much.
LEAD_MS = 1.5
GONE_MISMATCH_F = 0.6


class Follower:
    period: float  # 0 when nothing rings
    mismatch: float
    lost_ms: int  # since the period last matched
    age_ms: int
    pitches: History  # one a hop
    pitch: float  # carried forward to the present


@kernel
def lock(follower: Follower, scale: Scale, period: float) -> None:
    follower.period = period
    follower.mismatch = 0.0
    follower.lost_ms = follower.age_ms = 0
    follower.pitch = pitch_of(scale, period)
    push(follower.pitches, follower.pitch)


@kernel
def follow(follower: Follower, ear: Listener, scale: Scale) -> None:
    period, mismatch = _measure(ear.smooth, scale, follower.period)
    if mismatch > GOOD_MISMATCH:
        bright_period, bright_mismatch = _measure(ear.bright, scale, follower.period)
        if bright_mismatch < mismatch:
            period, mismatch = bright_period, bright_mismatch
    follower.mismatch = mismatch
    follower.age_ms += 1
    if mismatch < HELD_MISMATCH:
        follower.lost_ms = 0
        follower.period += (period - follower.period) * min(
            1.0, (GOOD_MISMATCH / (mismatch + 1e-9)) ** 2
        )
    elif mismatch < GONE_MISMATCH_F:
        follower.lost_ms = min(follower.lost_ms + 1, 10)
    else:
        follower.lost_ms += 1
    pitch = pitch_of(scale, follower.period)
    push(follower.pitches, pitch)
    follower.pitch = pitch + _lead(follower, scale, pitch)


@kernel
def _measure(view: History, scale: Scale, period: float) -> tuple[float, float]:
    cycles = int(MIN_LAG_MS * scale.hop / period) + 1
    lag = cycles * period
    window = int(period * (int(MIN_WINDOW_MS * scale.hop / period) + 1) + 0.5)
    reach = int(0.04 * lag) + 1
    wave = recent(view, window + int(lag) + reach + 4, 0)
    lag, mismatch = nearest_notch(wave, lag, window, reach)
    found = lag / cycles
    in_range = 0.85 * scale.shortest < found < scale.longest
    if not in_range or abs(interval(period, found)) > MAX_STEP_SEMITONES:
        return period, 1.0
    return found, mismatch


@kernel
def _lead(follower: Follower, scale: Scale, pitch: float) -> float:
    if follower.age_ms < 3 * SLOPE_MS:
        return 0.0
    slope = (pitch - past(follower.pitches, SLOPE_MS)) / SLOPE_MS
    delay_ms = LEAD_MS + max(follower.period / scale.hop, MIN_WINDOW_MS)
    return min(max(slope * delay_ms, -MAX_LEAD_SEMITONES), MAX_LEAD_SEMITONES)
