"""The secret in the panel's address. It is kept in a private file, so that a bookmark lasts."""

import os
import re
import secrets
from pathlib import Path

import platformdirs

from midiconv.atomic import write_atomically
from midiconv.errors import MidiconvError, reason

FILE_NAME = "panel-token"
TOKEN_BYTES = 16
_TOKEN = re.compile(rb"[\w-]{22,128}")
_OWNER_ONLY = 0o600
_PRIVATE_UMASK = 0o077


def token_file() -> Path:
    folder = os.environ.get("STATE_DIRECTORY")  # given by systemd
    return Path(folder or platformdirs.user_state_path("midiconv", appauthor=False), FILE_NAME)


def read_token(path: Path) -> str | None:
    """None if the file is missing or damaged, as by a power cut."""
    try:
        content = path.read_bytes().strip()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise MidiconvError(f"Cannot read the panel's token, {path}: {reason(error)}.") from error
    return content.decode() if _TOKEN.fullmatch(content) else None


def kept_token(path: Path, *, renew: bool) -> str:
    if not renew and (token := read_token(path)):
        try:
            if path.stat().st_mode & _PRIVATE_UMASK:
                path.chmod(_OWNER_ONLY)
        except OSError as error:
            raise MidiconvError(
                f"Cannot make {path} private: {reason(error)}. Use --new-token."
            ) from error
        return token
    token = secrets.token_urlsafe(TOKEN_BYTES)
    usual = os.umask(_PRIVATE_UMASK)
    try:
        with write_atomically(path, overwrite=True) as file:
            file.write(f"{token}\n".encode())
    finally:
        os.umask(usual)
    return token
