"""What every command says while it waits for the compiler."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

import click

REDRAW_EVERY_S = 0.25


@contextlib.contextmanager
def compile_notice(what: str) -> Iterator[None]:
    """One line, which on a terminal counts the seconds until the body ends."""
    words = f"Compiling {what}; later starts are quick."
    if not (sys.stderr and sys.stderr.isatty()):
        _write(f"{words}\n")
        yield
        return
    began, done = time.monotonic(), threading.Event()

    def count() -> None:
        while True:
            _write(f"\r{words} {time.monotonic() - began:.0f} s")
            if done.wait(REDRAW_EVERY_S):
                return

    counter = threading.Thread(target=count, name="compile notice", daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()
        _write("\n")


def _write(text: str) -> None:
    with contextlib.suppress(OSError):  # a reader that has gone must not stop the daemon
        click.echo(text, nl=False, err=True)
