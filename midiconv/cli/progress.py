"""Showing and interrupting the work on a long file."""

import contextlib
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from midiconv.cli.console import compile_notice

if TYPE_CHECKING:
    from midiconv.api.files import Progress


def abort() -> None:
    raise KeyboardInterrupt  # unwinding removes the unfinished file


@contextlib.contextmanager
def progress_bar(name: str) -> Iterator["Progress"]:
    with compile_notice() as compiled:
        if not sys.stderr.isatty():
            yield lambda _share: compiled()
            return
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(name), total=1)

            def advance(share: float) -> None:
                compiled()
                bar.update(task, completed=share)

            yield advance
