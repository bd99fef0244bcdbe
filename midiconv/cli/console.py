"""Messages that several commands share."""

import click

from midiconv.errors import ConfigError, MidiconvError

EXIT_FAILURE = 1
EXIT_BAD_USAGE = 2


def report(error: MidiconvError) -> int:
    """Print an error and return the exit status for it."""
    click.secho(str(error), fg="red", err=True)
    return EXIT_BAD_USAGE if isinstance(error, ConfigError) else EXIT_FAILURE


def warn(message: str) -> None:
    click.secho(message, fg="yellow", err=True)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
