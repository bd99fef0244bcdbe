"""Choosing a device or a port by part of its name."""

from collections.abc import Sequence


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """Positions of the names that equal `wanted` or, failing that, contain it. Case is ignored."""
    part = wanted.casefold()
    equal = [index for index, name in enumerate(names) if part == name.casefold()]
    return equal or [index for index, name in enumerate(names) if part in name.casefold()]
