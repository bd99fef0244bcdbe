"""Chords as a hand can hold them: six strings, and four frets from the barre or the nut."""

from numpy.random import Generator

OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
# Standard, drop D, a semitone down, a tone down, and drop C.
TUNINGS = tuple(
    (lowest, *(key + lowered for key in OPEN_STRINGS[1:]))
    for lowest, lowered in ((40, 0), (38, 0), (39, -1), (38, -2), (36, -2))
)
TUNING_SHARES = (0.7, 0.12, 0.06, 0.06, 0.06)
TRIADS = ((0, 4, 7), (0, 3, 7))
COLOURS = (
    (0, 4, 7, 10),
    (0, 3, 7, 10),
    (0, 4, 7, 11),
    (0, 4, 7, 9),
    (0, 3, 7, 9),
    (0, 5, 7),
    (0, 2, 7),
    (0, 3, 6, 10),
    (0, 3, 6, 9),
    (0, 4, 8),
    (0, 2, 4, 7),
    (0, 2, 4, 10),
    (0, 3, 4, 10),
)
SPAN = 4

Voicing = dict[int, int]  # from the string, 0 being the lowest, to its key


def chord(rng: Generator) -> Voicing:
    kind = rng.random()
    if kind < 0.1:
        bass = int(rng.integers(3))
        root = OPEN_STRINGS[bass] + int(rng.integers(-2, 11))
        return {bass + n: root + step for n, step in enumerate((0, 7, 12)[: rng.integers(2, 4)])}
    if kind < 0.2:  # any frets at all, so that the network listens and does not only guess
        position, strings = int(rng.integers(13)), rng.permutation(6)[: rng.integers(3, 7)]
        return {int(s): OPEN_STRINGS[s] + position + int(rng.integers(5)) for s in sorted(strings)}
    family = TRIADS if kind < 0.7 else COLOURS
    tuning = TUNINGS[rng.choice(len(TUNINGS), p=TUNING_SHARES)]
    while True:
        if voicing := _try_chord(rng, family[rng.integers(len(family))], tuning):
            return voicing


def double_stop(rng: Generator) -> Voicing:
    interval = int(rng.choice([1, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7, 8, 9, 10, 11, 12, 12, 15, 16, 19]))
    low = int(rng.integers(38, 87 - interval))
    return {2: low, 3: low + interval}


def _try_chord(
    rng: Generator, intervals: tuple[int, ...], tuning: tuple[int, ...]
) -> Voicing | None:
    root, position = int(rng.integers(12)), int(rng.integers(1, 13)) * (rng.random() < 0.65)
    tones = {(root + interval) % 12 for interval in intervals}
    bass_tones = {root} if rng.random() < 0.8 else tones
    voicing: Voicing = {}
    for string in range(int(rng.choice([0, 0, 0, 1, 1, 2, 3])), int(rng.choice([6, 6, 6, 5]))):
        reach = range(tuning[string] + position, tuning[string] + position + SPAN)
        if keys := [key for key in reach if key % 12 in (tones if voicing else bass_tones)]:
            voicing[string] = keys[0] if rng.random() < 0.7 else keys[-1]
    held = {key % 12 for key in voicing.values()}
    return voicing if len(voicing) >= 3 and held >= tones - {(root + 7) % 12} else None
