"""The demo's riff."""

from midiconv.demo.string import Move, Pluck, strum

_GUITAR_ROOT = 45  # A2
_OPEN_MINOR_CHORD = (0, 7, 12, 15, 19)


def riff(lowest_note: int) -> list[Pluck]:
    """A minor pentatonic line with a hammer-on and a bend, from the first A in the range."""
    root = _root(lowest_note)
    return [
        Pluck(0.25, 0.30, root, -10),
        Pluck(0.60, 0.20, root + 3, -20),
        Pluck(0.85, 0.55, root + 5, -14, moves=(Move(0.25, root + 7),)),
        Pluck(1.50, 0.20, root + 10, -26),
        Pluck(1.75, 0.20, root + 12, -16),
        Pluck(2.00, 0.90, root + 17, -7, moves=(Move(0.2, root + 19, over_s=0.25),)),
        Pluck(3.00, 0.20, root + 15, -18),
        Pluck(3.25, 1.00, root + 12, -12, vibrato_cents=20),
    ]


def closing_chord(lowest_note: int) -> list[Pluck]:
    """A strum of A minor, to follow the riff."""
    return strum(4.5, 1.5, [_root(lowest_note) + step for step in _OPEN_MINOR_CHORD], -17)


def _root(lowest_note: int) -> int:
    return lowest_note + (_GUITAR_ROOT - lowest_note) % 12
