"""Reading a TOML file, however the user's editor saved it."""

import json
import re
from pathlib import Path
from typing import Any

import tomli

from midiconv.config.bounds import check_depth, check_text_depth, read_bounded
from midiconv.errors import ConfigError

_UNDECODABLE = "\N{REPLACEMENT CHARACTER}"
_WIDE_SPACE = "\N{IDEOGRAPHIC SPACE}"
_CURLY_QUOTES = re.compile("[\u2018\u2019\u201c\u201d\u201e]")
_UNQUOTED_WORD = re.compile(r"(\s*[\w.]+\s*=\s*)([^\W\d_](?:[^\"'#]|(?<=\w)#)*)")
_DECIMAL_COMMA = re.compile(r"=\s*-?\d+,\d")
_MAX_QUOTED_CHARACTERS = 80
_ISO_2022_SHIFT = re.compile(r"\x1b[$(][@BIJ]")
_OLD_ENCODING = (
    "has letters in an old encoding, such as Shift JIS or Windows-1252. Save it as UTF-8."
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables. Byte-order marks, UTF-16 and any line ending are accepted."""
    return parse_toml(path, read_bounded(path))


def parse_toml(path: Path, data: bytes) -> dict[str, Any]:
    """`path` is for messages."""
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = re.sub(r"\r+\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
    check_text_depth(str(path), text)
    try:
        tables = tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        raise ConfigError(f"{path}, {_describe(error)}") from error
    except ValueError as error:  # Python converts no more than 4,300 digits
        raise ConfigError(f"{path}: a number is too long for any setting. Correct it.") from error
    check_depth(str(path), tables)
    # A legacy code page does no harm in a comment, but a name in one would be a guess.
    if garbled := _garbled_key(tables):
        raise ConfigError(f"{path}: {garbled} {_OLD_ENCODING}")
    return tables


def _garbled_key(tables: dict[str, Any]) -> str | None:
    for key, value in tables.items():
        if _UNDECODABLE in repr((key, value)):
            inner = _garbled_key(value) if isinstance(value, dict) else None
            return f"{key}.{inner}" if inner else key
    return None


def _describe(error: tomli.TOMLDecodeError) -> str:
    line = error.doc.split("\n")[error.lineno - 1].expandtabs(1)
    if error.doc.startswith(_WIDE_SPACE, error.pos):
        return f"line {error.lineno} has a full-width space. Type an ordinary one."
    line = line.replace(_WIDE_SPACE, " ").strip()
    # Shift JIS has backslashes inside its letters, and ISO-2022-JP switches alphabets by escapes.
    unshifted = _ISO_2022_SHIFT.sub(_UNDECODABLE, line)
    if _UNDECODABLE in unshifted and unshifted.isprintable():
        return f"line {error.lineno} {_OLD_ENCODING}"
    if _UNDECODABLE in line or not line.isprintable():
        return f"line {error.lineno}: this is not text. Save the file as plain UTF-8 text."
    shown = f" in `{line[:_MAX_QUOTED_CHARACTERS]}`" if line else ""
    return f"line {error.lineno}: {_cause(error.msg)}{shown}.{_hint(line)}"


def _cause(message: str) -> str:
    if message == "Cannot overwrite a value":
        return "a setting is given for the second time"
    return message[0].lower() + message[1:]


def _hint(line: str) -> str:
    if _CURLY_QUOTES.search(line):
        return ' Use straight quotes: ".'
    if match := _UNQUOTED_WORD.match(line):
        return f' Put text in quotes: {match[1]}"{match[2].strip()}"'
    if _DECIMAL_COMMA.search(line):
        return " Write numbers with a decimal point and no commas."
    return ""
