"""Warping a layer onto a master's onset, release and phase.

From each sync point the layer is read so that it comes round as often as the master does. Those
warps are in phase with the master, and so with each other, and are crossfaded.
"""

import math
from itertools import pairwise

import numpy as np

from midiconv.analysis.series import Series
from midiconv.errors import MidiconvError
from midiconv.notes import note_name
from midiconv.samples.layer import Layer
from midiconv.samples.locking import Hold, locked
from midiconv.samples.notes import STEP_SEMITONES
from midiconv.samples.sound import Audio, Sound, ramp
from midiconv.samples.warping import cut, read_at

# The attack is only moved, not turned. The turning is complete this long after the onset.
ATTACK_S = 0.04
LOCKED_S = 0.12
CROSSFADE_S = 0.3
# Room for the spectrum's windows, to each side of a warp.
MARGIN_S = 0.25
# The offset of a warp is judged over this time.
OFFSET_S = 0.15
# A short layer fills the master's time with stretches of at most this share of its own.
REPEATED_SHARE = 0.4

Anchor = tuple[float, float]  # a time in the master, and the layer's time that falls on it


def aligned(layer: Layer, master: Layer) -> Sound:
    """The layer must be at the master's sample rate. It keeps all of its own tail."""
    if abs(layer.note.pitch - master.note.pitch) > STEP_SEMITONES:
        raise MidiconvError(
            f"{layer.sound.path} plays {note_name(layer.note.key)}, and the master "
            f"{master.sound.path} plays {note_name(master.note.key)}. Align each key on its own."
        )
    (anchors, joins), rate = _plan(layer, master), master.sound.rate
    seconds = max(master.sound.seconds, anchors[-1][0] + layer.sound.seconds - anchors[-1][1])
    out = np.zeros((round(seconds * rate), layer.sound.audio.shape[1]), np.float32)
    joins = [-1.0, *joins, seconds + 1]
    fade_s = min(CROSSFADE_S, (layer.end_s - layer.sync.onset_s) / 4)
    for anchor, (start_s, end_s) in zip(anchors, pairwise(joins), strict=True):
        first = max(round((start_s - fade_s / 2 - MARGIN_S) * rate), 0)
        end = min(round((end_s + fade_s / 2 + MARGIN_S) * rate), len(out))
        times = np.arange(first, end) / rate
        share = ramp(times, start_s - fade_s / 2, start_s + fade_s / 2)
        share -= ramp(times, end_s - fade_s / 2, end_s + fade_s / 2)
        out[first:end] += share[:, None] * _warp(layer, master, anchor, first, times)
    return layer.sound.holding(out)


def _plan(layer: Layer, master: Layer) -> tuple[list[Anchor], list[float]]:
    """An anchor for each warp, and the times at which one gives way to the next."""
    onset = master.sync.onset_s, layer.sync.onset_s
    if master.sync.release_s is None or layer.sync.release_s is None:
        return [onset], []
    release = master.sync.release_s, layer.sync.release_s
    needed_s, own_s = release[0] - onset[0], release[1] - onset[1]
    common_s, would_swell = min(needed_s, own_s), needed_s > own_s and layer.dies_away
    if would_swell or common_s < 2 * LOCKED_S:
        return [onset], []
    # The layer keeps its own course for as long as it can.
    first_s = onset[0] + max(common_s - CROSSFADE_S - MARGIN_S, (1 - REPEATED_SHARE) * common_s)
    repeats = math.ceil((release[0] - first_s) / (REPEATED_SHARE * own_s))
    joins = np.linspace(first_s, release[0], repeats + 1)[:-1].tolist()
    middles = [((a + b) / 2, onset[1] + own_s / 2) for a, b in pairwise(joins)]
    return [onset, *middles, release], joins


def _warp(layer: Layer, master: Layer, anchor: Anchor, first: int, times: Series) -> Audio:
    rate, own, theirs = master.sound.rate, layer.cycles(), master.cycles()

    def read(at: Series, offset: float) -> Audio:
        cycles = np.interp(at, *theirs) - np.interp(anchor[0], *theirs) + offset
        places = np.interp(cycles + np.interp(anchor[1], *own), own[1], own[0]) * rate
        return read_at(layer.sound.audio, places)

    near = round(max(anchor[0] - OFFSET_S, master.sync.onset_s) * rate)
    span = np.arange(near, near + round(OFFSET_S * rate))
    period = rate / float(np.median(master.note.hz))
    lead = _lead(read(span / rate, 0), cut(master.sound.audio, near, near + len(span)), period)
    warped, reference = read(times, lead), cut(master.sound.audio, first, first + len(times))
    onset_s, ends = master.sync.onset_s, (master.note.times[-1], times[-1])
    own_end_s = anchor[0] + layer.note.times[-1] - anchor[1]
    hold = Hold(
        onset_s + ATTACK_S, onset_s + LOCKED_S, max(min(*ends, own_end_s), onset_s + LOCKED_S)
    )
    return locked(warped, reference, rate, master.note, hold, first / rate)


def _lead(audio: Audio, reference: Audio, period: float) -> float:
    """The share of a period, from -0.5 to 0.5, by which to advance `audio` for the best match."""
    size = 2 * len(audio)
    product = (
        np.fft.rfft(audio.mean(axis=1), size) * np.fft.rfft(reference.mean(axis=1), size).conj()
    )
    lags = np.arange(-math.ceil(period / 2), math.ceil(period / 2) + 1)
    return float(lags[np.fft.irfft(product, size)[lags].argmax()] / period)
