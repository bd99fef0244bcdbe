"""What the benchmark scripts share: their folder argument, their tables and their errors."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from midiconv.cli.console import report
from midiconv.errors import MidiconvError
from tests.benchmarks.takes import CORPUS

folder_argument = click.argument("folder", type=click.Path(path_type=Path), default=CORPUS)


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Markdown that also lines up in a terminal."""
    lines = [heading, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def run(command: click.Command) -> None:
    try:
        command()
    except MidiconvError as error:
        sys.exit(report(error))
