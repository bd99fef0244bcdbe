"""What the tracker learns about the rig and the player: noise, level, roughness and tuning."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import mismatch, nearest_notch
from midiconv.dsp.history import HISTORY_LENGTH, highest, recent
from midiconv.tracking.bacf.levels import CLEAR_RISE, DOUBLED, QUIET_SHARE
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.mismatch import PERFECT_MISMATCH
from midiconv.tracking.bacf.onsets import RISE_MS
from midiconv.tracking.bacf.scale import HOPS_PER_SECOND, Scale

# Longer than a cycle of mains hum, so that the floor is its peak.
FLOOR_WINDOW_MS = 24
# Hum and hiss keep their level for this many windows. Playing does not.
STEADY_WINDOWS = 10
# Strings left ringing are fairly steady too, so once it is known the floor rises only slowly.
FLOOR_RISE = 1.02
SILENCE = 1e-5
# No usable rig is noisier than -34 dB. Until there has been time to hear it, it may be.
LOUDEST_NOISE = 0.02
MAINS_HZ = (50.0, 60.0)
# Hum's strong harmonics, the first three, lie below this.
HIGHEST_HUM_HZ = 190.0
# Until a note has been played, plucks are taken to peak at -12 dB, as on a well set input.
FIRST_PLAYING_LEVEL = 0.25
# Each note moves the playing level this share of the way to its own, and what is known of the
# rig, its roughness and tuning, more slowly.
LEVEL_RATE = 0.25
RIG_RATE = 0.1
MAX_ROUGHNESS = 0.2
MAX_DETUNE_SEMITONES = 0.45


class Background:
    floor: float
    windows: int  # heard so far
    steady_windows: int
    steady_low: float  # the range of levels in those
    steady_high: float
    plucks: int
    playing_level: float  # the usual peak of a pluck
    roughness: float  # the usual mismatch of a ringing note
    tuning: float  # semitones from concert pitch, by which frets are named
    follows_tuning: bool


@kernel
def learn_floor(background: Background, ear: Listener, sounding: bool) -> None:
    """Call every FLOOR_WINDOW_MS."""
    heard = max(highest(ear.peaks, FLOOR_WINDOW_MS, 0), SILENCE)
    low, high = min(background.steady_low, heard), max(background.steady_high, heard)
    if sounding or high > CLEAR_RISE * low:
        background.steady_windows, low, high = 0, heard, heard
    background.steady_windows += 1
    background.steady_low, background.steady_high = low, high
    background.windows += 1
    if background.steady_windows >= STEADY_WINDOWS - 1:  # the first may hold a switch-on click
        first = background.windows <= STEADY_WINDOWS
        background.floor = low if first else max(background.floor, SILENCE) * FLOOR_RISE
    background.floor = min(background.floor, heard, LOUDEST_NOISE)


@kernel
def least_note(background: Background) -> float:
    """The lowest level that stands clear of the noise."""
    known = background.windows >= STEADY_WINDOWS
    return DOUBLED * background.floor if known else LOUDEST_NOISE


@kernel
def is_as_faint_as_hum(background: Background, peak: float) -> bool:
    """On any usable rig, hum is quiet beside the playing."""
    return peak < min(LOUDEST_NOISE, QUIET_SHARE * background.playing_level)


@kernel
def may_be_hum(ear: Listener, scale: Scale, period: float, age_ms: int) -> bool:
    """Hum can start like a note, when a hand leaves the strings or a lamp is switched on.

    It is known by repeating at the mains period, over half a cycle, as well as at any other.
    """
    rate = scale.hop * HOPS_PER_SECOND
    if rate / period > HIGHEST_HUM_HZ:
        return False
    wave, window = recent(ear.smooth, HISTORY_LENGTH, 0), FLOOR_WINDOW_MS // 2 * scale.hop
    at_50, at_60 = round(rate / MAINS_HZ[0]), round(rate / MAINS_HZ[1])
    if (age_ms - RISE_MS) * scale.hop < at_50 + window:
        return True
    at_mains = min(mismatch(wave, at_50, window), mismatch(wave, at_60, window))
    return at_mains < nearest_notch(wave, period, window, 2)[1] + PERFECT_MISMATCH


@kernel
def learn_level(background: Background, peak: float) -> None:
    background.plucks += 1
    rate = max(LEVEL_RATE, 1 / background.plucks)
    background.playing_level *= (peak / background.playing_level) ** rate


@kernel
def learn_roughness(background: Background, roughness: float) -> None:
    background.roughness += RIG_RATE * (min(roughness, MAX_ROUGHNESS) - background.roughness)


@kernel
def learn_tuning(background: Background, pitch: float) -> None:
    """A quick guess, from any note. Clearly off pitch, `tracking/tuning.py` overrules it."""
    fret = pitch - background.tuning
    tuning = background.tuning + RIG_RATE * (fret - round(fret)) * background.follows_tuning
    background.tuning = min(max(tuning, -MAX_DETUNE_SEMITONES), MAX_DETUNE_SEMITONES)
