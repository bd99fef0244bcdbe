"""Writing files without ever losing one."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from midiconv.errors import MidiconvError, reason


@contextlib.contextmanager
def write_atomically(path: Path, *, overwrite: bool) -> Iterator[BinaryIO]:
    """Yield a file that takes the name `path` only once it is complete and on the disk."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".midiconv-{secrets.token_hex(6)}.part")
    try:
        _check_free(path, overwrite)
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _check_free(path, overwrite)  # a long conversion gives others time to take the name
        draft.replace(target)
    except FileExistsError as error:
        raise MidiconvError(f"Cannot write {path}: {error.filename} is not a folder.") from error
    except OSError as error:
        raise MidiconvError(f"Cannot write {path}: {reason(error)}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _check_free(path: Path, overwrite: bool) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise MidiconvError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    if not overwrite:
        raise MidiconvError(f"{path} exists and was kept. Use --force to replace it.")
