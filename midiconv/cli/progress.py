"""Showing and interrupting the work on a long file."""

import contextlib
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from midiconv.api.files import Progress


def abort() -> None:
    raise KeyboardInterrupt  # unwinding removes the unfinished file


@contextlib.contextmanager
def progress_bar(name: str) -> Iterator["Progress"]:
    """It appears with the first progress, and so after any compiling."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    bar = Bar(console=Console(stderr=True), transient=True)
    task = bar.add_task(escape(name), total=1)
    with contextlib.ExitStack() as showing:

        def advance(share: float) -> None:
            if not bar.live.is_started:
                showing.enter_context(bar)
            bar.update(task, completed=share)

        yield advance
