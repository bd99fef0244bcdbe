"""What the tuner shows: a dial that fits the terminal, or a plain line."""

import click

from midiconv.analysis.needle import Reading
from midiconv.analysis.tones import Tone
from midiconv.notes import note_name

IN_TUNE_CENTS = 1.0
CLOSE_CENTS = 5.0
FULL_SCALE_CENTS = 50
FLOOR_DB = -72.0
CLIPPING_DB = -0.1
LEVEL_COLUMNS = 8
# Columns on each side of the needle's centre. With less room than the first, details go.
ROOMY_SIDE = 10
LEAST_SIDE = 2
WIDEST_SIDE = 25


def plain_line(reading: Reading | None, tone: Tone) -> str:
    """Fields that keep their places, for scripts."""
    pitch = "- - cents - Hz"
    if reading:
        pitch = f"{note_name(reading.key)} {_cents(reading):+.1f} cents {reading.hz:.2f} Hz"
    return f"{pitch} {round(tone.level_db)} dB input {tone.channel}"


def dial_line(reading: Reading | None, tone: Tone, columns: int) -> str:
    """At most `columns` wide, and in columns that do not move."""
    note = f"{note_name(reading.key):3} {_cents(reading):+5.1f}" if reading else f"{'-':9}"
    level_db = max(FLOOR_DB, min(0.0, tone.level_db))
    level = "  CLIP" if level_db > CLIPPING_DB else f"{round(level_db):3} dB"
    bar = "#" * round(LEVEL_COLUMNS * (1 - level_db / FLOOR_DB))
    meter = f"in {tone.channel:<2} [{bar:.<{LEVEL_COLUMNS}}] {level}"
    layouts = (
        (f"{note} cents ", f" {_verdict(reading):7}  {meter}", ROOMY_SIDE),
        (f"{note} ", f" {_verdict(reading):7} {level}", ROOMY_SIDE),
        (f"{note} ", f" {level}", LEAST_SIDE),
        (f"{note} ", "", LEAST_SIDE),
    )
    for left, right, least in layouts:
        side = min((columns - len(left + "[|]" + right)) // 2, WIDEST_SIDE)
        if side >= least:
            return click.style(f"{left}[{_scale(reading, side)}]", fg=_colour(reading)) + right
    return note[: max(columns, 0)]


def _cents(reading: Reading) -> float:
    return round(reading.cents, 1) + 0.0  # never "-0.0"


def _scale(reading: Reading | None, side: int) -> str:
    """Stretched near the centre, where tuning ends. Only a note in tune is on the centre."""
    marks = list("-" * side + "|" + "-" * side)
    if reading:
        off = abs(_cents(reading))
        share = min(1.0, max(0.0, off - IN_TUNE_CENTS) / (FULL_SCALE_CENTS - IN_TUNE_CENTS))
        steps = 0 if off <= IN_TUNE_CENTS else max(1, round(side * share**0.5))
        marks[side + (steps if reading.cents > 0 else -steps)] = "#"
    return "".join(marks)


def _verdict(reading: Reading | None) -> str:
    if not reading:
        return ""
    if abs(_cents(reading)) <= IN_TUNE_CENTS:
        return "in tune"
    return "sharp" if reading.cents > 0 else "flat"


def _colour(reading: Reading | None) -> str | None:
    if not reading:
        return None
    off = abs(_cents(reading))
    return "green" if off <= IN_TUNE_CENTS else "yellow" if off <= CLOSE_CENTS else "red"
