"""Instrument profiles: the settings that `instrument = NAME` stands for."""


def _notes(lowest: str, highest: str) -> dict[str, object]:
    return {"tracking.lowest_note": lowest, "tracking.highest_note": highest}


PROFILES = {
    "guitar": _notes("D2", "E6"),  # drop D to the 24th fret
    "guitar-7": _notes("A1", "E6"),  # drop A
    "guitar-8": _notes("E1", "E6"),  # drop E
    "bass": _notes("B0", "G4"),  # a five-string's low B to the 24th fret
    "ukulele": _notes("D3", "E6"),  # a baritone's low D to a tenor's 19th fret
    "whistle": _notes("C5", "C8"),
}
