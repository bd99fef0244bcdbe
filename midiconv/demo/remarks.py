"""Naming what was played, from the MIDI alone."""

import itertools
import statistics

from midiconv.midi.transcript import HeardNote

# How far a note must move to be called a bend or vibrato.
BEND_SEMITONES = 0.75
VIBRATO_SEMITONES = 0.1  # to each side
VIBRATO_SWINGS = 4  # two full cycles; a mute or a hammer-on pulls the pitch only once
# Notes that sound together for longer than this are a chord, and not a line that overlaps.
CHORD_S = 0.1


def remark(note: HeardNote, previous: HeardNote | None) -> str:
    widest = max(note.bends, key=abs)
    if abs(widest) > BEND_SEMITONES:
        return f"bend of {widest:+.1f} semitones"
    if _swings(note.bends) >= VIBRATO_SWINGS:
        return "vibrato"
    return "legato" if previous and previous.end_s == note.start_s else ""


def in_chord(note: HeardNote, notes: list[HeardNote]) -> bool:
    return any(
        min(note.end_s, other.end_s) - max(note.start_s, other.start_s) > CHORD_S
        for other in notes
        if other is not note
    )


def _swings(bends: list[float]) -> int:
    """How many times the pitch goes out to one side of its centre, taking the sides in turn."""
    centre = statistics.median(bends)
    sides = (bend > centre for bend in bends if abs(bend - centre) > VIBRATO_SEMITONES)
    return sum(1 for _ in itertools.groupby(sides))
