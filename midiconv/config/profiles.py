"""Instrument profiles: the settings that `instrument = NAME` stands for."""


def _profile(lowest: str, highest: str, tuning: str) -> dict[str, object]:
    return {
        "tracking.lowest_note": lowest,
        "tracking.highest_note": highest,
        "tracking.tuning": tuning,
    }


PROFILES = {
    "guitar": _profile("C2", "E6", "E4 B3 G3 D3 A2 E2"),  # drop C to the 24th fret
    "guitar-7": _profile("A1", "E6", "E4 B3 G3 D3 A2 E2 B1"),  # drop A
    "guitar-8": _profile("E1", "E6", "E4 B3 G3 D3 A2 E2 B1 F#1"),  # drop E
    "bass": _profile("B0", "G4", "G2 D2 A1 E1 B0"),  # a five-string's low B to the 24th fret
    "ukulele": _profile("D3", "E6", "A4 E4 C4 G4"),  # a baritone's low D to a tenor's 19th fret
    "whistle": _profile("C5", "C8", "C5"),
}
