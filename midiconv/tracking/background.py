"""What the tracker learns about the rig and the player: noise, playing level and tuning."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.listener import Listener
from midiconv.tracking.scale import HOPS_PER_SECOND, Scale

# Longer than a cycle of mains hum, so that the floor is its peak.
FLOOR_WINDOW_MS = 24
# Hum and hiss keep their level, within this ratio, for this many windows. Playing does not.
STEADY_RATIO = 1.6
STEADY_WINDOWS = 10
# Strings left ringing are fairly steady too, so once it is known the floor rises only slowly.
FLOOR_RISE = 1.02
SILENCE = 1e-5
# A note has to stand this far above the floor.
ABOVE_FLOOR = 2.0
# No usable rig is noisier than -34 dB. Until there has been time to hear it, it may be.
LOUDEST_NOISE = 0.02
# The mains keeps its frequency to about 0.2 %. G1 and B1 are 2 and 3 % from 50 and 60 Hz.
MAINS_HZ = (50.0, 60.0)
MAINS_HARMONICS = 3
MAINS_TOLERANCE = 0.006
# The memory of how hard the player plucks fades by 3 dB a second.
PLAYING_FADE = 0.9917
# Each settled note moves the tuning this share of the way to its own.
TUNING_RATE = 0.2
MAX_DETUNE_SEMITONES = 0.45


class Background:
    floor: float
    windows: int  # heard so far
    steady_windows: int
    steady_low: float  # the range of levels in those
    steady_high: float
    playing_level: float
    tuning: float  # semitones from concert pitch


@kernel
def learn_floor(background: Background, ear: Listener, sounding: bool) -> None:
    """Call every FLOOR_WINDOW_MS."""
    heard = max(highest(ear.peaks, FLOOR_WINDOW_MS, 0), SILENCE)
    low, high = min(background.steady_low, heard), max(background.steady_high, heard)
    if sounding or high > STEADY_RATIO * low:
        background.steady_windows, low, high = 0, heard, heard
    background.steady_windows += 1
    background.steady_low, background.steady_high = low, high
    background.windows += 1
    if background.steady_windows >= STEADY_WINDOWS - 1:
        first = background.windows <= STEADY_WINDOWS
        background.floor = low if first else max(background.floor, SILENCE) * FLOOR_RISE
    background.floor = min(background.floor, heard, LOUDEST_NOISE)
    background.playing_level *= PLAYING_FADE


@kernel
def least_note(background: Background) -> float:
    """The lowest level that stands clear of the noise."""
    known = background.windows >= STEADY_WINDOWS
    return ABOVE_FLOOR * background.floor if known else LOUDEST_NOISE


@kernel
def is_hum(scale: Scale, period: float, peak: float) -> bool:
    """Hum can start like a note, when a hand leaves the strings or a lamp is switched on."""
    frequency = scale.hop * HOPS_PER_SECOND / period
    for mains in MAINS_HZ:
        harmonic = round(frequency / mains)
        on_mains = abs(frequency - harmonic * mains) < MAINS_TOLERANCE * frequency
        if on_mains and harmonic <= MAINS_HARMONICS and peak < LOUDEST_NOISE:
            return True
    return False


@kernel
def learn_tuning(background: Background, detune: float) -> None:
    if abs(detune - background.tuning) < 0.5:
        tuning = background.tuning + TUNING_RATE * (detune - background.tuning)
        background.tuning = min(max(tuning, -MAX_DETUNE_SEMITONES), MAX_DETUNE_SEMITONES)
