"""Noticing a note below the range, which cannot be played, so that the player can be told why."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import fundamental, nearest_notch, peak_of, rms
from midiconv.dsp.correlogram import MAX_LAG
from midiconv.dsp.history import recent
from midiconv.tracking.bacf.background import is_as_faint_as_hum
from midiconv.tracking.bacf.levels import SOFT_SHARE
from midiconv.tracking.bacf.mismatch import GOOD_MISMATCH, HELD_MISMATCH
from midiconv.tracking.bacf.periodicity import propose
from midiconv.tracking.bacf.scale import is_same_note, pitch_of
from midiconv.tracking.bacf.state import String
from midiconv.tracking.settings import LOWEST_SEMITONE

# Seldom, as the search is long. Two in a row must agree.
LOW_SEARCH_EVERY_MS = 96
# Strings that sound together also repeat at a long period, but have no partial there. Distortion
# does give them a weak one, so a wave whose peaks are this flat needs twice as much.
CLIPPED_CREST = 2.2


@kernel
def listen_below(string: String, now: float) -> None:
    """Call every LOW_SEARCH_EVERY_MS, with the level."""
    scale, ear = string.scale, string.ear
    before, string.low_period = string.low_period, 0.0
    explained = string.note.sounding and string.follower.mismatch < HELD_MISMATCH
    if explained or now < string.threshold or is_as_faint_as_hum(string.background, now):
        return
    proposed = propose(string.periodicity, ear, scale, MAX_LAG)
    if proposed < scale.longest:
        return
    wave = recent(ear.smooth, 3 * int(proposed), 0)
    period, mismatch = nearest_notch(wave, proposed, int(proposed), 3)
    cycle = recent(ear.smooth, round(period), 0)
    least = SOFT_SHARE * rms(cycle) * (1 + (peak_of(cycle) < CLIPPED_CREST * rms(cycle)))
    if mismatch < GOOD_MISMATCH and fundamental(cycle) > least:
        string.low_period = period
        semitone = round(pitch_of(scale, period))
        if is_same_note(before, period) and semitone >= LOWEST_SEMITONE:
            string.too_low = min(string.too_low or semitone, semitone)
