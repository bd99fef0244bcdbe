"""Measuring one note of a chord: its pitch on the partials that no other note shares."""

import math
from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.gestures import STEP_SEMITONES
from midiconv.tracking.bacf.levels import FAINT_SHARE
from midiconv.tracking.decoder.voices import Voice
from midiconv.tracking.network.bands import SEMITONES_PER_NEPER
from midiconv.tracking.network.grid import CALM_WINDOW, RATE
from midiconv.tracking.network.spectrum import Spectrum, frequency_at

# The calm window keeps two partials apart if they differ by this much: a little over its main lobe.
CLEAR_HZ = 2.1 * RATE / CALM_WINDOW.length
# Stiffness pulls higher partials sharp.
PARTIALS = 7
# Each frame takes this share of a step, which smooths the beating of the string's own partials.
SETTLING = 0.5
# A pitch that cannot be measured returns to its key this much more slowly: a bend may be passing.
RETURNING = 0.2


@kernel
def hertz(spectrum: Spectrum, pitch: float) -> float:
    return spectrum.a4_hz * math.exp((pitch - 69) / SEMITONES_PER_NEPER)


@kernel
def pitch_step(calm: Spectrum, top: float, voices: Sequence[Voice], own: int) -> float:
    """Semitones towards what the voice's string sounds now. With no clear partial, to its key."""
    pitch = voices[own].note.pitch
    hz, weights = hertz(calm, pitch), (FAINT_SHARE * top) ** 2
    total = weights * (round(pitch) - pitch) * RETURNING
    for number in range(1, PARTIALS + 1):
        k = int(number * hz / calm.bin_hz + 0.5)
        if k < calm.bins and _clearance(calm, voices, own, number * hz) > CLEAR_HZ:
            step = SEMITONES_PER_NEPER * (frequency_at(calm, k) / (number * hz) - 1)
            if abs(step) < STEP_SEMITONES:  # or it is another sound's
                weight = _power(calm, k)
                total, weights = total + weight * step, weights + weight
    return SETTLING * total / weights


@kernel
def strength_of(spectrum: Spectrum, pitch: float) -> tuple[float, float]:
    """The magnitude of a note's partials, and the share of their power above the fundamental."""
    place, power = hertz(spectrum, pitch) / spectrum.bin_hz, 1e-30
    for number in range(1, PARTIALS + 1):
        power += _power(spectrum, number * place)
    return math.sqrt(power), 1 - _power(spectrum, place) / power


@kernel
def unpitched_share(spectrum: Spectrum, pitch: float) -> float:
    """How much lies between a note's partials, against what lies on them."""
    place, between, on = hertz(spectrum, pitch) / spectrum.bin_hz, 0.0, 1e-30
    for number in range(1, PARTIALS + 1):
        between += _power(spectrum, (number + 0.5) * place)
        on += _power(spectrum, number * place)
    return between / (between + on)


@kernel
def _power(spectrum: Spectrum, place: float) -> float:
    k = int(place + 0.5)
    return float(spectrum.magnitudes[spectrum.newest, k]) ** 2 if k < spectrum.bins else 0.0


@kernel
def _clearance(calm: Spectrum, voices: Sequence[Voice], own: int, hz: float) -> float:
    """Hertz from a partial to the nearest of any other, the note's own included."""
    clearance = hertz(calm, voices[own].note.pitch)
    for index in range(len(voices)):
        if index != own and voices[index].note.sounding:
            other = hertz(calm, voices[index].note.pitch)
            clearance = min(clearance, abs(hz - max(round(hz / other), 1) * other))
    return clearance
