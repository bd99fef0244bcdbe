"""Failures that the user can do something about."""

from collections.abc import Iterable


class MidiconvError(Exception):
    """A failure whose message names the cause and the way out."""


class ConfigError(MidiconvError):
    """A wrong setting, or a configuration file that cannot be read."""


class Unavailable(MidiconvError):
    """A device, port or server that is missing or busy, and so worth waiting for."""


def quoted(names: Iterable[str]) -> str:
    """A list of names for a message."""
    return ", ".join(f'"{name}"' for name in dict.fromkeys(names)) or "none"


def reason(error: OSError) -> str:
    """The system's words for a failure, to follow a colon."""
    return (error.strerror or str(error)).lower()
