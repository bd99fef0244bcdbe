"""Note names. Middle C is C4, key 60, so a guitar's low string is E2."""

import re

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_NOTE = re.compile(r"([a-g])\s*([#♯b♭]?)\s*(-?\d)")


def note_name(key: int) -> str:
    """The name of a MIDI key, such as "F#3"."""
    return f"{_NAMES[key % 12]}{key // 12 - 1}"


def parse_note(name: str) -> int:
    """The MIDI key of a name such as "E2", "f#3" or "Bb1"."""
    match = _NOTE.fullmatch(name.strip().lower())
    if not match:
        raise ValueError(f"{name!r} is not a note name")
    letter, accidental, octave = match.groups()
    return 12 * (int(octave) + 1) + _NAMES.index(letter.upper()) + _ACCIDENTALS[accidental]
