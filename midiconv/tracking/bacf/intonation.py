"""Readings of how far the strings lie from concert pitch. `tracking/tuning.py` weighs them.

Only a pitch that has rested since its pluck is read, which leaves out bends and vibrato. A lone
note is read by its period, and a chord by its partials. Neither needs to know the fret.
"""

import math
from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.fourier import Fourier, set_up_fourier, transform
from midiconv.dsp.history import HISTORY_LENGTH, highest, lowest, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.background import FLOOR_WINDOW_MS
from midiconv.tracking.bacf.follower import Follower
from midiconv.tracking.bacf.levels import FAINT_SHARE, SLIGHT_RISE
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.scale import Scale, pitch_of
from midiconv.tracking.settings import CHORD_VOICES

# A pitch at rest moves less than this. Any vibrato that can be heard is wider.
REST_SEMITONES = 0.08
# Spectra end this many floor windows after a stroke. A vibrato can look alike in two, not in all.
LOOKS = (5, 8, 11)
# Long enough to part a chord's partials.
SPECTRUM_MS = 128


class Intonation:
    readings: Annotated[Samples, 4 * CHORD_VOICES]  # pitches, of which only the fraction counts
    count: int  # since they were last collected
    stroke_age: int  # in floor windows; 0 while no stroke is being read
    fourier: Fourier
    taper: Annotated[Samples, HISTORY_LENGTH]
    length: int  # of the taper
    magnitudes: Annotated[Samples, HISTORY_LENGTH // 4]
    partials: Annotated[
        Samples, len(LOOKS), HISTORY_LENGTH // 4
    ]  # each look's pitches, by bin, or 0


def set_up_intonation(intonation: Intonation, scale: Scale) -> None:
    length = intonation.length = min(SPECTRUM_MS * int(scale.hop), HISTORY_LENGTH)
    set_up_fourier(intonation.fourier, length)
    intonation.taper[:length] = np.hanning(length)


@kernel
def read_note(intonation: Intonation, follower: Follower) -> None:
    """Read a clean note that was plucked. Its sharp attack may have fallen, but never risen."""
    late_ms = 2 * follower.age_ms // 3 + 1
    top, bottom = highest(follower.pitches, late_ms, 0), lowest(follower.pitches, late_ms, 0)
    if top - lowest(follower.pitches, follower.age_ms - late_ms // 6, 0) < REST_SEMITONES:
        _add(intonation, bottom, 1)


@kernel
def read_stroke(
    intonation: Intonation, ear: Listener, scale: Scale, threshold: float, is_lone_note: bool
) -> None:
    """Call every FLOOR_WINDOW_MS. A reading comes some 300 ms after the stroke."""
    level = highest(ear.peaks, FLOOR_WINDOW_MS, 0)
    if level < threshold:
        intonation.stroke_age = 0
    elif intonation.stroke_age == 0:
        before = highest(ear.peaks, 2 * FLOOR_WINDOW_MS, FLOOR_WINDOW_MS)
        intonation.stroke_age = level > SLIGHT_RISE * before
    elif intonation.stroke_age == LOOKS[0] and is_lone_note:
        intonation.stroke_age = 0
    else:
        for look in range(len(LOOKS)):
            if intonation.stroke_age == LOOKS[look]:
                _find_partials(intonation, ear, scale, intonation.partials[look])
        is_last = intonation.stroke_age == LOOKS[-1]
        if is_last:
            _read_partials(intonation)
        intonation.stroke_age = 0 if is_last else intonation.stroke_age + 1


@kernel
def _find_partials(intonation: Intonation, ear: Listener, scale: Scale, pitches: Samples) -> None:
    """The spectrum's peaks, each placed by a parabola through three logarithms."""
    fourier, magnitudes = intonation.fourier, intonation.magnitudes
    wave = recent(ear.smooth, intonation.length, 0)
    for i in range(len(wave)):
        fourier.wave[i] = wave[i] * intonation.taper[i]
    transform(fourier)
    bins, top = fourier.length // 4, 0.0
    for k in range(bins):
        magnitudes[k] = math.sqrt(fourier.reals[k] ** 2 + fourier.imaginaries[k] ** 2 + 1e-18)
        top = max(top, magnitudes[k])
    for k in range(bins):
        magnitudes[k] /= top
        pitches[k] = 0
    for k in range(fourier.length // scale.longest + 1, bins - 1):
        below, here, above = magnitudes[k - 1], magnitudes[k], magnitudes[k + 1]
        if here > max(below, above, FAINT_SHARE):
            offset = math.log(above / below) / math.log(here * here / (above * below)) / 2
            pitches[k] = pitch_of(scale, fourier.length / (k + offset))


@kernel
def _read_partials(intonation: Intonation) -> None:
    """The circular mean of the partials that have rested (Dressler and Streich, 2007).

    The more of them agree, the more readings it counts as: one for each string at most.
    """
    first, second, last = intonation.partials[0], intonation.partials[1], intonation.partials[2]
    along = across = 0.0
    for k in range(1, intonation.fourier.length // 4 - 1):
        if last[k] > 0 and _has_rested(first, k, last[k]) and _has_rested(second, k, last[k]):
            weight, angle = math.sqrt(intonation.magnitudes[k]), 2 * math.pi * last[k]
            along, across = along + weight * math.cos(angle), across + weight * math.sin(angle)
    copies = min(int(math.sqrt(along * along + across * across)), CHORD_VOICES)
    _add(intonation, math.atan2(across, along) / (2 * math.pi), copies)


@kernel
def _has_rested(earlier: Samples, k: int, pitch: float) -> bool:
    """A partial may have fallen more than risen, as a stroke starts sharp."""
    rise = pitch - max(earlier[k - 1], earlier[k], earlier[k + 1])
    return bool(-REST_SEMITONES < rise < REST_SEMITONES / 2)


@kernel
def _add(intonation: Intonation, pitch: float, copies: int) -> None:
    for _ in range(min(copies, len(intonation.readings) - intonation.count)):
        intonation.readings[intonation.count] = pitch
        intonation.count += 1
