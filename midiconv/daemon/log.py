"""The daemon's messages, for a terminal or the journal."""

import contextlib
import os
import sys
from collections import defaultdict, deque

import click

_JOURNAL_WARNING = "<4>"
_ERASE_LINE = "\r\x1b[K"


class Log:
    """For the main loop. A reader that has gone away does not stop the music."""

    def __init__(self) -> None:
        self._said: defaultdict[str, set[str]] = defaultdict(set)
        self._postponed: deque[str] = deque()
        self._to_journal = _stderr_is_journal()

    def say(self, message: str) -> None:
        self._write(message, is_warning=False)

    def warn(self, message: str) -> None:
        if self._to_journal:
            message = "\n".join(_JOURNAL_WARNING + line for line in message.splitlines())
        self._write(click.style(message, fg="yellow"), is_warning=True)

    def warn_once(self, topic: str, message: str) -> None:
        """Warn, unless these words stand under a topic that is not yet resolved."""
        is_news = not any(message in said for said in self._said.values())
        self._said[topic].add(message)
        if is_news:
            self.warn(message)

    def resolve(self, topic: str) -> bool:
        """Whether there had been a warning on the topic."""
        return bool(self._said.pop(topic, None))

    def warn_later(self, message: str) -> None:
        """For other threads: the main loop mutes standard error while it opens a device."""
        self._postponed.append(message)

    def flush(self) -> None:
        while self._postponed:
            self.warn(self._postponed.popleft())

    def _write(self, message: str, is_warning: bool) -> None:
        with contextlib.suppress(OSError):
            if sys.stdout.isatty():
                click.echo(_ERASE_LINE, nl=False)  # the meter
            click.echo(message, err=is_warning)


def _stderr_is_journal() -> bool:
    try:
        stream = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
