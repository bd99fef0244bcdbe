"""Telling an input that carries notes from one that only clicks, as a metronome or a drum does."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch, peak_of
from midiconv.dsp.filters import Biquad, filter_sample, tune_high_pass
from midiconv.dsp.history import History, push, recent
from midiconv.dsp.resampler import BIAS
from midiconv.tracking.bacf.levels import QUIET_SHARE, SOFT_SHARE
from midiconv.tracking.bacf.mismatch import USELESS_MISMATCH

UNKNOWN = 0
CLICKS = 1
NOTES = 2

RATE = 8000  # roughly, as the input is thinned by a whole number
RUMBLE_HZ = 30
SLOT_MS = 20
SLOT = RATE * SLOT_MS // 1000
AUDIBLE = 0.001
# A click is soft beside its peak by this age. A string rings on.
CLICK_MS = 160
# A note keeps a period for this long. A metronome's beep may too, but it is high, so a period
# below this lag counts for less.
NOTE_MS = 60
BEEP_LAG = RATE // 700
BEEP_SHARE = 0.3
LONGEST_LAG = RATE // RUMBLE_HZ


class Audition:
    rumble: Biquad
    wave: History
    thinning: int  # input samples to one of `wave`
    summed: int
    total: float
    filled: int  # of the slot
    slots: int
    last_peak: float
    earlier_peak: float
    is_audible: bool  # or has been
    sound_peak: float  # of the sound that is being judged, or 0
    sound_ms: int
    pitched_ms: float
    verdict: int


def set_up_audition(audition: Audition, sample_rate: int) -> None:
    audition.thinning = round(sample_rate / RATE)
    tune_high_pass(audition.rumble, RUMBLE_HZ, RATE)


@kernel
def audition_sample(audition: Audition, sample: float) -> None:
    """A verdict of NOTES is final, so this need not be called after it."""
    audition.total += sample
    audition.summed += 1
    if audition.summed < audition.thinning:
        return
    wave = filter_sample(audition.rumble, audition.total / audition.summed + BIAS)
    push(audition.wave, wave + BIAS)
    audition.is_audible |= abs(wave) > AUDIBLE
    audition.total, audition.summed = 0.0, 0
    audition.filled = (audition.filled + 1) % SLOT
    if audition.filled == 0:
        _judge_slot(audition)


@kernel
def _judge_slot(audition: Audition) -> None:
    peak = peak_of(recent(audition.wave, SLOT, 0))
    # A sound begins with a rise over two slots. Hum does not, and so is no note.
    if peak > max(audition.earlier_peak / QUIET_SHARE, AUDIBLE, audition.sound_peak):
        audition.sound_peak, audition.sound_ms, audition.pitched_ms = peak, 0, 0.0
    audition.earlier_peak, audition.last_peak = audition.last_peak, peak
    audition.slots += 1
    if audition.sound_peak == 0:
        return
    audition.sound_ms += SLOT_MS
    if peak < SOFT_SHARE * audition.sound_peak:
        audition.sound_peak, audition.verdict = 0.0, CLICKS
    elif audition.sound_ms > CLICK_MS and not audition.pitched_ms:
        audition.sound_peak = 0.0
    elif audition.slots * SLOT_MS > audition.sound_ms + SLOT_MS:  # or it was there all along
        lag = _first_period(audition.wave)
        share = BEEP_SHARE if lag < BEEP_LAG else 1.0
        audition.pitched_ms = audition.pitched_ms + share * SLOT_MS if lag else 0.0
        if audition.pitched_ms >= NOTE_MS:
            audition.verdict = NOTES


@kernel
def _first_period(history: History) -> int:
    """The shortest lag at which the wave matches again, having been unlike itself; or 0."""
    was_unlike = False
    for lag in range(1, LONGEST_LAG):
        window = max(SLOT, lag)
        difference = mismatch(recent(history, window + lag, 0), lag, window)
        was_unlike |= difference > 1
        if was_unlike and difference < USELESS_MISMATCH:  # loose enough for a strum
            return lag
    return 0
