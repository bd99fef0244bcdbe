"""The result of one of the doctor's checks."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "skip", "warn", "FAIL"]
    text: str  # for a warning or a failure: the cause, then the remedy
