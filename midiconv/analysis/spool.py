"""Arrays kept in a temporary file, so that memory does not grow with a take's length.

They are read back, not mapped: every page of a mapping that was touched counts as memory in use.
"""

import contextlib
import math
import os
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from midiconv.analysis.levels import Audio
from midiconv.analysis.series import Series
from midiconv.errors import MidiconvError, reason


class Spool:
    """The file, which is gone once nothing refers to it."""

    def __init__(self) -> None:
        with _explained():
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, array: NDArray[Any]) -> int:
        """Gives the offset at which to `read` it."""
        data = memoryview(array.tobytes())
        with _explained():
            offset = self._file.seek(0, os.SEEK_END)
            while data:  # an unbuffered file takes only what fits
                data = data[self._file.write(data) :]
        return offset

    def read(self, offset: int, shape: tuple[int, ...], kind: DTypeLike) -> NDArray[Any]:
        array = np.empty(math.prod(shape), kind)
        missing = array.view(np.uint8).data
        self._file.seek(offset)
        while missing and (count := self._file.readinto(missing)):
            missing = missing[count:]
        return array.reshape(shape)

    def keep(self, rows: Series) -> "Kept":
        return Kept(self, self.append(rows.astype(np.float64, copy=False)), rows.shape)


class Kept(NamedTuple):
    """Series of one length, as the rows of an array in a spool."""

    spool: Spool
    offset: int
    shape: tuple[int, ...]

    def rows(self) -> Series:
        return self.spool.read(self.offset, self.shape, np.float64)


class SpooledAudio:
    """Samples shaped (frames, strings), which grow at the end and are read by slices of frames."""

    def __init__(self, strings: int) -> None:
        self.strings = strings
        self._frames = 0
        self._spool = Spool()

    def append(self, block: NDArray[Any]) -> None:
        self._spool.append(block.astype(np.float32, copy=False))
        self._frames += len(block)

    def __len__(self) -> int:
        return self._frames

    def __getitem__(self, frames: slice) -> Audio:
        first, end, _ = frames.indices(self._frames)
        offset = first * self.strings * np.dtype(np.float32).itemsize
        return self._spool.read(offset, (max(0, end - first), self.strings), np.float32)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MidiconvError(
            f"Cannot keep a working copy: {reason(error)}. Set TMPDIR to a folder with more room."
        ) from error
