"""The analysis as tables for a terminal of 80 columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from midiconv.analysis.advice import advise
from midiconv.analysis.comparison import Comparison
from midiconv.analysis.levels import SILENCE_DB
from midiconv.analysis.note import Note
from midiconv.analysis.take import Take
from midiconv.notes import note_name

# Each harmonic is a bar against the strongest. A step is 6 dB, so the lowest bar is 42 dB down.
BARS = "█▇▆▅▄▃▂▁"
PLAIN_BARS = "76543210"
BAR_STEP_DB = 6
# rich lays a table out in memory, at some 20 kB a row, so a long one is printed in parts.
ROWS_PER_TABLE = 200


def take_report(take: Take, *, ascii_only: bool = False) -> Iterator[RenderableType]:
    """The notes come first, so that a long take leaves its summary on the screen."""
    if take.notes:
        heading = ["Onset\ns", "Length\ns", "Note", "Cents", "Vel.", "Settles\nms"]
        heading += ["Vibrato\nHz, cents", "Harm.\n1 to 6", "Flags"]
        bars = PLAIN_BARS if ascii_only else BARS
        yield from _tables(heading, lambda: (_note_row(note, bars) for note in take.notes))
        yield ""
    yield Text(str(take.recording.path), "bold")
    yield _grid(_figures(take).items())
    yield ""
    yield _grid(("-", sentence) for sentence in advise(take))


def comparison_report(comparison: Comparison) -> Iterator[RenderableType]:
    takes = {"A": comparison.take, "B": comparison.other}
    if comparison.pairs:
        heading = ("Onset\ns", "Note\nA", "Note\nB", "Deviation\ncents", "Settles\nA, ms")
        yield from _tables((*heading, "Settles\nB, ms", "Flags"), lambda: _pair_rows(comparison))
        yield ""
    yield _grid((letter, str(take.recording.path)) for letter, take in takes.items())
    yield ""
    ours, theirs = map(_figures, takes.values())
    rows = [("", "A", "B"), *((name, ours[name], theirs[name]) for name in ours)]
    rows.append(("Unpaired", str(len(comparison.only_in_take)), str(len(comparison.only_in_other))))
    tones = (" ".join(_number(db, ".0f") for db in tone) for tone in comparison.harmonics_db)
    yield _grid([*rows, ("Harmonics, dB", next(tones), next(tones))])
    yield ""
    if comparison.pairs:
        offset_s = comparison.offset_s
        yield Text(
            f"B is {1000 * abs(offset_s):.0f} ms {'later' if offset_s >= 0 else 'earlier'}, and "
            f"{_number(comparison.deviation_cents, '+.1f')} cents from the expected interval of "
            f"{comparison.interval:g} semitones ({_number(comparison.deviation_rms_cents, '.1f')} "
            f"cents RMS). Notes in the wrong octave: {comparison.wrong_octaves}."
        )
    better, reason = comparison.verdict
    winner = next((letter for letter, take in takes.items() if take is better), "Neither")
    yield Text(f"{winner} tracks better: {reason}.", "bold")
    yield ""
    yield _grid((letter, line) for letter, take in takes.items() for line in advise(take))


def _figures(take: Take) -> dict[str, str]:
    recording, heard = take.recording, take.background
    hum = "none" if heard.hum_checked else "no pause to hear it in"
    if heard.hum:
        hum = f"{heard.hum.mains_hz} Hz at {heard.hum.level_db:.0f} dB"
    noise = _number(heard.noise_floor_db, ".0f", " dB", "no pause to hear it in")
    settling = _number(take.settling_ms, ".0f", " ms")
    return {
        "Audio": f"{recording.duration_s:.1f} s at {recording.sample_rate} Hz",
        "Notes": str(len(take.notes)),
        "Peak": _number(heard.peak_db, ".1f", " dB"),
        "Clipped samples": str(heard.clipped_samples),
        "Noise floor": "digital silence" if heard.noise_floor_db == SILENCE_DB else noise,
        "Hum": hum,
        "Tuning": _number(take.tuning_cents, "+.1f", " cents"),
        "Stability": _number(take.stability, ".0%"),
        "Settling": f"{settling} median, {take.slow_notes} slow" if take.notes else "-",
        "Octave errors": str(take.octave_errors),
    }


def _note_row(note: Note, bars: str) -> list[str]:
    levels = [level for level in note.harmonics_db if level is not None]
    steps = (round((max(levels) - level) / BAR_STEP_DB) for level in levels)
    vibrato = note.vibrato
    return [
        f"{note.onset_s:.2f}",
        f"{note.length_s:.2f}",
        note_name(note.key),
        _number(note.detune_cents, "+.0f"),
        str(note.velocity),
        _number(note.settling_ms, ".0f"),
        f"{vibrato.rate_hz:.1f}, {vibrato.depth_cents:3.0f}" if vibrato else "",
        "chord" if note.in_chord else "".join(bars[min(step, len(bars) - 1)] for step in steps),
        " ".join(note.flags),
    ]


def _pair_rows(comparison: Comparison) -> Iterator[list[str]]:
    for note, other, deviation_cents, _, octaves in comparison.pairs:
        flags = [f"A:{flag}" for flag in note.flags] + [f"B:{flag}" for flag in other.flags]
        yield [
            f"{note.onset_s:.2f}",
            note_name(note.key),
            note_name(other.key),
            _number(deviation_cents, "+.1f"),
            _number(note.settling_ms, ".0f"),
            _number(other.settling_ms, ".0f"),
            " ".join(flags + ["B:wrong-octave"] * bool(octaves)),
        ]


def _number(value: float | None, form: str, unit: str = "", missing: str = "-") -> str:
    if value is None:
        return missing
    return format(value, form.replace(".", "z.")) + unit


def _tables(heading: Sequence[str], rows: Callable[[], Iterator[list[str]]]) -> Iterator[Table]:
    """Figures to the right, and then a column of flags. The parts line up under one heading."""
    widths = [max(map(len, title.split("\n"))) for title in heading]
    for row in rows():
        widths = [max(width, len(cell)) for width, cell in zip(widths, row, strict=True)]
    remaining, is_first = rows(), True
    while part := list(islice(remaining, ROWS_PER_TABLE)):
        table = Table(box=None, pad_edge=False, show_header=is_first)
        for title, width in zip(heading[:-1], widths, strict=False):
            table.add_column(title, justify="right", no_wrap=True, min_width=width)
        table.add_column(heading[-1], style="yellow", overflow="fold")
        for row in part:
            table.add_row(*map(Text, row))
        yield table
        is_first = False


def _grid(rows: Iterable[Sequence[str]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid
