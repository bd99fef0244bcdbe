"""Turning each harmonic of a sound to the phase that it has in another at the same pitch.

One warp cannot do that, because the harmonics of a bowed or blown note wander on their own. Each
band of the short-time spectrum is turned as a whole and slowly, so levels and noise stay as they
are.
"""

from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import Series
from midiconv.samples.bands import Bands, Spectra
from midiconv.samples.notes import Note
from midiconv.samples.sound import Audio, blurred, ramp

# Phases are compared over this time. Over less, the noise of one sound would be copied too.
COMPARE_S = 0.05
# A band that is less alike than this in the two sounds is noise, which does not comb.
LEAST_COHERENCE = 0.5
ALWAYS_TURNED = 3


class Hold(NamedTuple):
    """The turning eases in from the first time, holds between the next two, and eases out."""

    ease_in_s: float
    first_s: float
    last_s: float
    ease_out_s: float = 1e9


def locked(audio: Audio, reference: Audio, rate: int, note: Note, hold: Hold, at_s: float) -> Audio:
    """Both begin at `at_s` on the clock of `note` and `hold`, and are of one length."""
    bands = Bands(note, rate, at_s, len(audio))
    if audio.shape[1] != reference.shape[1]:
        reference = np.repeat(reference.mean(axis=1, keepdims=True), audio.shape[1], axis=1)
    channels = [
        bands.turned(own, _angles(bands, bands.spectra(own), bands.spectra(other), hold))
        for own, other in zip(audio.T, reference.T, strict=True)
    ]
    return np.stack(channels, axis=1)


def _angles(bands: Bands, spectra: Spectra, wanted: Spectra, hold: Hold) -> Series:
    product, times = wanted * spectra.conj(), bands.times
    real, imaginary, own, theirs = (
        blurred(bands.sums(values), COMPARE_S / bands.step_s)
        for values in (product.real, product.imag, np.abs(spectra) ** 2, np.abs(wanted) ** 2)
    )
    cross, most = real + 1j * imaginary, np.sqrt(own * theirs)
    first, last = np.clip(np.searchsorted(times, [hold.first_s, hold.last_s]), 0, len(times) - 1)
    held = slice(first, max(first, last) + 1)
    is_tone = np.abs(cross[held]).sum(axis=0) > LEAST_COHERENCE * most[held].sum(axis=0)
    is_tone[: ALWAYS_TURNED + 1] = True
    is_tone[0] = False  # below the fundamental
    angles = np.angle(cross)[np.clip(np.arange(len(times)), first, max(first, last))]
    share = ramp(times, hold.ease_in_s, hold.first_s) - ramp(times, hold.last_s, hold.ease_out_s)
    return np.asarray(angles * is_tone * share[:, None])
