"""Letting a program say when it waits for the compiler. Importing this does not load it."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

# Called with what is to be compiled, in words. Its context lasts as long as the compiling.
Notice = Callable[[str], contextlib.AbstractContextManager[object]]

_notice: ContextVar[Notice] = ContextVar("notice", default=contextlib.nullcontext)


@contextlib.contextmanager
def announcing_with(notice: Notice) -> Iterator[None]:
    """Use `notice` for whatever the body compiles. Loading from the cache does not count."""
    token = _notice.set(notice)
    try:
        yield
    finally:
        _notice.reset(token)


def announced(what: str) -> contextlib.AbstractContextManager[object]:
    """For the compiler, around its work."""
    return _notice.get()(what)
