"""A player's way with pitch, measured from a performance, for the instrument to put back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midiconv.analysis.parts import Parts, Vibrato, find_vibrato, split
from midiconv.analysis.series import FRAME_RATE_HZ, rms
from midiconv.errors import MidiconvError
from midiconv.samples.notes import Note, find_notes
from midiconv.samples.sound import Sound

SHORTEST_NOTE_S = 0.3
# The pitch of the first and the last moments is measured on half a window.
EDGE_S = 0.03
# The envelope is followed this far into a note.
ENVELOPE_S = 1.0


class Depths(NamedTuple):
    """How much of each part is put back: 1 is as it was played."""

    detune: float = 1.0
    envelope: float = 1.0
    vibrato: float = 1.0
    fluctuation: float = 1.0


class Modulation(NamedTuple):
    """Each is the median over the notes."""

    detune_cents: float = 0.0
    start_cents: float = 0.0  # where a note begins, against where it settles
    settling_s: float = 0.0  # in which that distance falls to 1/e
    vibrato: Vibrato | None = None
    vibrato_delay_s: float = 0.0
    fluctuation_cents: float = 0.0  # RMS

    def at_depths(self, depths: Depths) -> "Modulation":
        vibrato = self.vibrato
        return self._replace(
            detune_cents=depths.detune * self.detune_cents,
            start_cents=depths.envelope * self.start_cents,
            vibrato=vibrato and vibrato._replace(depth_cents=depths.vibrato * vibrato.depth_cents),
            fluctuation_cents=depths.fluctuation * self.fluctuation_cents,
        )


def measure_modulation(performance: Sound, concert_pitch_hz: float) -> Modulation:
    notes = find_notes(performance, concert_pitch_hz)
    parts = [_parts(note) for note in notes if len(note.hz) >= SHORTEST_NOTE_S * FRAME_RATE_HZ]
    if not parts:
        raise MidiconvError(
            f"{performance.path} has no note of {SHORTEST_NOTE_S:g} s or more. "
            "Name a performance with held notes."
        )
    start_cents, settling_s = np.median([_envelope(each) for each in parts], axis=0)
    vibrato, delay_s = _vibrato(parts)
    return Modulation(
        detune_cents=float(np.median([each.detune for each in parts])),
        start_cents=float(start_cents),
        settling_s=float(settling_s),
        vibrato=vibrato,
        vibrato_delay_s=delay_s,
        fluctuation_cents=float(np.median([rms(each.fluctuation) for each in parts])),
    )


def _parts(note: Note) -> Parts:
    edge = round(EDGE_S * FRAME_RATE_HZ)
    return split(note.cents[edge:-edge])


def _envelope(parts: Parts) -> tuple[float, float]:
    course = parts.envelope[: round(ENVELOPE_S * FRAME_RATE_HZ)]
    is_settled = np.r_[course * np.sign(course[0]) < abs(course[0]) / np.e, True]
    return float(course[0]), float(is_settled.argmax() / FRAME_RATE_HZ)


def _vibrato(parts: Sequence[Parts]) -> tuple[Vibrato | None, float]:
    """Among the notes that have one. It has begun when it reaches half its depth."""
    found = [
        (*vibrato, np.argmax(np.abs(each.vibrato) > vibrato.depth_cents / 2) / FRAME_RATE_HZ)
        for each in parts
        if (vibrato := find_vibrato(each.vibrato))
    ]
    if not found:
        return None, 0.0
    rate_hz, depth_cents, delay_s = map(float, np.median(found, axis=0))
    return Vibrato(rate_hz, depth_cents), delay_s
