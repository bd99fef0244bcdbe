"""Refusing settings that are too large or too deep to be settings, before they cost anything."""

import re
from collections.abc import Mapping
from pathlib import Path

from midiconv.errors import ConfigError, reason

MAX_FILE_BYTES = 1_000_000
# The deepest real setting, a zone's note in a preset, is at 6.
MAX_DEPTH = 32

# Comments and text, in which brackets and dots mean nothing. Unclosed text runs to its end.
_INERT = re.compile(
    r"#.*"
    r'|"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.?)*+"?'
    r"|'[^'\n]*+'?"
)


def read_bounded(path: Path) -> bytes:
    """A device or a pipe has no size to ask for, so the reading itself stops at the limit."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"Cannot read the configuration {path}: {reason(error)}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise ConfigError(
            f"{path} is over {MAX_FILE_BYTES / 1e6:g} MB, too large for a settings file. "
            "Name a TOML file such as `midiconv config init` writes."
        )
    return data


def check_text_depth(source: str, text: str) -> None:
    """Before parsing, which recurses into brackets and takes quadratic time over a dotted key."""
    brackets = dots = 0
    for mark in re.findall(r"[][{}.=,\n]", _INERT.sub("", text)):
        brackets = max(0, brackets + (mark in "[{") - (mark in "]}"))
        dots = dots + 1 if mark == "." else 0
        if brackets + dots > MAX_DEPTH:
            raise _too_deep(source)


def check_depth(source: str, tables: object) -> None:
    """Level by level, with no recursion. A table that holds itself is too deep as well."""
    level = [tables]
    for _ in range(MAX_DEPTH + 1):
        nests = {id(each): each for each in level if isinstance(each, Mapping | list | tuple)}
        level = [
            item
            for nest in nests.values()
            for item in (nest.values() if isinstance(nest, Mapping) else nest)
        ]
    if level:
        raise _too_deep(source)


def check_key_depth(source: str, key: str) -> None:
    if key.count(".") > MAX_DEPTH:
        raise _too_deep(source)


def _too_deep(source: str) -> ConfigError:
    return ConfigError(
        f"{source}: tables or lists are nested more than {MAX_DEPTH} deep, as no setting is. "
        "Look for brackets that are not closed."
    )
