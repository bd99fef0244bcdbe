"""What the tracker learns about the rig and the player: noise, playing level and tuning."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.listener import Listener

# Longer than a cycle of mains hum, so that the floor is its peak.
FLOOR_WINDOW_MS = 24
# With no note sounding the floor rises by 20 dB a second to whatever is there.
FLOOR_RISE = 1.057
SILENCE = 1e-6
# A note has to stand this far above the floor.
ABOVE_FLOOR = 2.5
# Until there has been time to hear the rig, anything under -34 dB is taken for its noise.
FIRST_FLOOR = 0.008
# The memory of how hard the player plucks fades by 3 dB a second.
PLAYING_FADE = 0.9917
# Each settled note moves the tuning this share of the way to its own.
TUNING_RATE = 0.2
MAX_DETUNE_SEMITONES = 0.45


class Background:
    floor: float
    playing_level: float
    tuning: float  # semitones from concert pitch


@kernel
def learn_floor(background: Background, ear: Listener, sounding: bool) -> None:
    """Call every FLOOR_WINDOW_MS."""
    heard = max(highest(ear.peaks, FLOOR_WINDOW_MS, 0), SILENCE)
    background.floor = min(heard, background.floor * (1.0 if sounding else FLOOR_RISE))
    background.playing_level *= PLAYING_FADE


@kernel
def learn_tuning(background: Background, detune: float) -> None:
    if abs(detune - background.tuning) < 0.5:
        tuning = background.tuning + TUNING_RATE * (detune - background.tuning)
        background.tuning = min(max(tuning, -MAX_DETUNE_SEMITONES), MAX_DETUNE_SEMITONES)
