"""Kinds of setting. Each checks a value, and says in its description what it allows."""

import contextlib
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from midiconv.notes import note_name, parse_note
from midiconv.tracking.settings import HIGHEST_SEMITONE, LOWEST_SEMITONE

AUTO = "auto"


def fold(name: str) -> str:
    """A name as it is compared: letter case and the spaces around it do not count."""
    return name.strip().lower()


def _as_number(value: object) -> object:
    if isinstance(value, bool):  # Python would take it for 0 or 1
        raise ValueError("not a number")
    return value


def _as_number_or_auto(value: object) -> object:
    return None if isinstance(value, str) and fold(value) == AUTO else _as_number(value)


def _as_name(value: object) -> object:
    return fold(value) if isinstance(value, str) else value


def _as_text(value: object) -> object:
    return str(value).strip() if type(value) in (str, int) else value


def _as_key(value: object) -> object:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            return parse_note(value)
    return _as_number(value)


Whole = Annotated[int, BeforeValidator(_as_number)]
WholeOrAuto = Annotated[int | None, BeforeValidator(_as_number_or_auto)]
Real = Annotated[float, BeforeValidator(_as_number)]
Text = Annotated[str, BeforeValidator(_as_text)]
Key = Annotated[int, BeforeValidator(_as_key)]
ANY_CASE = BeforeValidator(_as_name)


def whole(default: int | None, low: int, high: int) -> Any:
    """An integer setting. A default of None is spelled "auto"."""
    auto = f'"{AUTO}" or ' if default is None else ""
    return Field(default, ge=low, le=high, description=f"{auto}a whole number from {low} to {high}")


def real(default: float, low: float, high: float) -> Any:
    return Field(default, ge=low, le=high, description=f"a number from {low:g} to {high:g}")


def choice(default: str, names: Iterable[str]) -> Any:
    choices = list(names)
    return Field(
        default,
        description="one of " + ", ".join(choices),
        examples=choices,
    )


def note(default: int) -> Any:
    low, high = LOWEST_SEMITONE, HIGHEST_SEMITONE
    allowed = f"a note from {note_name(low)} to {note_name(high)}, or a key from {low} to {high}"
    return Field(default, ge=low, le=high, description=allowed)
