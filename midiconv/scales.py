"""Scales that notes can snap to."""

import re
from dataclasses import dataclass

from midiconv.notes import note_name, parse_note

# Semitones above the root.
KINDS = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "major pentatonic": (0, 2, 4, 7, 9),
    "minor pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "harmonic minor": (0, 2, 3, 5, 7, 8, 11),
    "melodic minor": (0, 2, 3, 5, 7, 9, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "whole tone": (0, 2, 4, 6, 8, 10),
}
_OTHER_NAMES = {
    "ionian": "major",
    "aeolian": "minor",
    "natural minor": "minor",
    "pentatonic major": "major pentatonic",
    "pentatonic minor": "minor pentatonic",
    "minor blues": "blues",
}
_SCALE = re.compile(r"([a-g](?:[#♯b♭]| sharp| flat)?) (.+)")


@dataclass(frozen=True)
class Scale:
    root: int  # from 0 for C
    kind: str

    def __str__(self) -> str:
        return f"{note_name(60 + self.root)[:-1]} {self.kind}"

    def snap(self, key: int) -> int:
        """The nearest key in the scale; the lower of two that are equally near."""
        steps = KINDS[self.kind]
        return next(key + by for by in (0, -1, 1, -2, 2) if (key + by - self.root) % 12 in steps)


def parse_scale(name: str) -> Scale:
    """The scale of a name such as "A minor pentatonic" or "f# dorian"."""
    match = _SCALE.fullmatch(" ".join(re.split(r"[\s_-]+", name.strip().lower())))
    kind = _OTHER_NAMES.get(match[2], match[2]) if match else ""
    if not match or kind not in KINDS:
        raise ValueError(f"{name!r} is not a scale")
    root = match[1].replace(" sharp", "#").replace(" flat", "b")
    return Scale(parse_note(f"{root}4") % 12, kind)
