"""Messages that several commands share."""

import contextlib
import threading
from collections.abc import Callable, Iterator

import click

from midiconv.errors import ConfigError, MidiconvError

EXIT_FAILURE = 1
EXIT_BAD_USAGE = 2
# Loading the compiled tracker takes less than this, so a longer wait is a compilation.
COMPILE_NOTICE_AFTER_S = 3.0


def report(error: MidiconvError) -> int:
    """Print an error and return the exit status for it."""
    click.secho(str(error), fg="red", err=True)
    return EXIT_BAD_USAGE if isinstance(error, ConfigError) else EXIT_FAILURE


def warn(message: str) -> None:
    click.secho(message, fg="yellow", err=True)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextlib.contextmanager
def compile_notice() -> Iterator[Callable[[], None]]:
    """Explain the wait if the body is slow. Yields a function to call if the wait ends early."""
    message = "Preparing the tracker; the first start compiles it, and later ones are quick."
    timer = threading.Timer(COMPILE_NOTICE_AFTER_S, click.echo, [message], {"err": True})
    timer.daemon = True
    timer.start()
    try:
        yield timer.cancel
    finally:
        timer.cancel()
