"""Writing files without ever losing one."""

import contextlib
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from midiconv.errors import MidiconvError, reason


@contextlib.contextmanager
def write_atomically(path: Path, *, overwrite: bool) -> Iterator[BinaryIO]:
    """Yield a file that takes the name `path` only once it is complete and on the disk."""
    with write_together([path], overwrite=overwrite) as (file,):
        yield file


@contextlib.contextmanager
def write_together(paths: Sequence[Path], *, overwrite: bool) -> Iterator[list[BinaryIO]]:
    """As `write_atomically`, for several files. After a failure, every path is as it was."""
    drafts = [_Draft(path) for path in paths]
    with contextlib.ExitStack() as cleanup:
        files = []
        for draft in drafts:
            cleanup.callback(draft.discard)
            files.append(draft.begin(overwrite))
        with _blamed_on(paths[0]):
            yield files
        for draft in drafts:
            draft.finish(overwrite)
        with contextlib.ExitStack() as undoing:
            for draft in drafts:
                if len(drafts) > 1:
                    undoing.callback(draft.take_back)
                    draft.keep_old()
                draft.put_in_place()
            undoing.pop_all()


def check_free(path: Path, overwrite: bool) -> None:
    """Raise now what writing there would raise for a name that is taken."""
    with _blamed_on(path):
        _check_free(path, overwrite)


def check_distinct(outputs: Iterable[Path], sources: Iterable[Path], source_is: str) -> None:
    """No source is replaced, even by force, and no two outputs share a name."""
    taken = {_identity(path): source_is for path in sources}
    for path in outputs:
        if what := taken.get(_identity(path)):
            raise MidiconvError(f"{path} is {what}. Give the new file another name or folder.")
        taken[_identity(path)] = "wanted for two of the new files"


def _identity(path: Path) -> object:
    """The same for a file under any of its names, also on a disk that ignores letter case."""
    with contextlib.suppress(OSError):
        if (status := path.stat()).st_ino:  # some network drives number no file
            return status.st_dev, status.st_ino
    return os.path.realpath(path).casefold()


class _Draft:
    """A hidden file beside the one that it is to become."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._target = Path(os.path.realpath(path))
        self._part = self._target.parent / f".midiconv-{secrets.token_hex(6)}.part"
        self._old = self._part.with_suffix(".old")
        self._file: BinaryIO | None = None
        self._old_is_needed = False

    def begin(self, overwrite: bool) -> BinaryIO:
        with _blamed_on(self._path):
            _check_free(self._path, overwrite)
            self._target.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._part.open("xb")
        return self._file

    def finish(self, overwrite: bool) -> None:
        assert self._file
        with _blamed_on(self._path):
            with self._file:
                self._file.flush()
                os.fsync(self._file.fileno())
            _check_free(self._path, overwrite)  # a long job gives others time to take the name

    def keep_old(self) -> None:
        with _blamed_on(self._path), contextlib.suppress(FileNotFoundError):
            try:
                self._old.hardlink_to(self._target)
            except OSError:  # FAT has no links
                self._target.replace(self._old)

    def put_in_place(self) -> None:
        with _blamed_on(self._path):
            self._part.replace(self._target)

    def take_back(self) -> None:
        try:
            if self._old.exists():
                self._old.replace(self._target)
            elif not self._part.exists():
                self._target.unlink()
        except OSError:
            self._old_is_needed = True

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            if self._file:
                self._file.close()
        for leftover in (self._part,) if self._old_is_needed else (self._part, self._old):
            with contextlib.suppress(OSError):
                leftover.unlink()


@contextlib.contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError as error:
        raise MidiconvError(f"Cannot write {path}: {error.filename} is not a folder.") from error
    except OSError as error:
        raise MidiconvError(f"Cannot write {path}: {reason(error)}.") from error


def _check_free(path: Path, overwrite: bool) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise MidiconvError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    if not overwrite:
        raise MidiconvError(f"{path} exists and was kept. Use --force to replace it.")
