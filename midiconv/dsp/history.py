"""The recent past of a signal, readable as one contiguous slice."""

from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import inlined, kernel
from midiconv.dsp.records import Samples

HISTORY_LENGTH = 4096


class History:
    """A ring that stores every value twice, so that no slice has to wrap round."""

    values: Annotated[Samples, 2 * HISTORY_LENGTH]
    head: int


@kernel
def push(history: History, value: float) -> None:
    head = history.head & (HISTORY_LENGTH - 1)
    history.values[head] = value
    history.values[head + HISTORY_LENGTH] = value
    history.head = head + 1


@inlined
def recent(history: History, count: int, back: int) -> Samples:
    """`count` values, oldest first, that end `back` values before the newest."""
    end = history.head + HISTORY_LENGTH - back
    return history.values[max(end - count, 0) : end]


@kernel
def past(history: History, back: int) -> float:
    """The value `back` values before the newest."""
    return history.values[history.head + HISTORY_LENGTH - 1 - back]  # type: ignore[no-any-return]


@kernel
def highest(history: History, count: int, back: int) -> float:
    """The largest of the values that `recent` gives, or 0."""
    top = np.float32(0)
    for value in recent(history, count, back):
        top = max(top, value)
    return float(top)


@kernel
def lowest(history: History, count: int, back: int) -> float:
    """The smallest of the values that `recent` gives."""
    bottom = past(history, back)
    for value in recent(history, count, back):
        bottom = min(bottom, value)
    return bottom
