"""Failures that the user can do something about."""

import contextlib
from collections.abc import Iterable, Iterator


class MidiconvError(Exception):
    """A failure whose message names the cause and the way out."""


class ConfigError(MidiconvError):
    """A wrong setting, or a configuration file that cannot be read."""


class Unavailable(MidiconvError):
    """A device, port or server that is missing or busy, and so worth waiting for."""


@contextlib.contextmanager
def needing_matplotlib() -> Iterator[None]:
    """Around the import of a module that draws."""
    try:
        yield
    except ImportError as error:
        raise MidiconvError(
            "--plot needs matplotlib: install midiconv with its `plot` extra, "
            "or run `pip install matplotlib`."
        ) from error


def quoted(names: Iterable[str]) -> str:
    """A list of names for a message."""
    return ", ".join(f'"{name}"' for name in dict.fromkeys(names)) or "none"


def reason(error: OSError) -> str:
    """The system's words for a failure, to follow a colon."""
    return (error.strerror or str(error)).lower()
