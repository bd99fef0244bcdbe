"""Reading a WAV file whose recorder died before it wrote the length into the header."""

import io
from pathlib import Path
from typing import Any

_EMPTY_DATA_CHUNK = b"data\0\0\0\0"
_LENGTH_BYTES = 4
# Room for the metadata and padding that recorders put ahead of the audio.
_MAX_HEADER_BYTES = 65_536


class UnfinishedWav(io.FileIO):
    """The file, read as if its audio had the greatest length, which decoders cut to what is there.

    Nothing on the disk is changed.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        header = self.read(_MAX_HEADER_BYTES)
        before, chunk, after = header.partition(_EMPTY_DATA_CHUNK)
        self.hides_audio = header.startswith(b"RIFF") and bool(after)
        self._audio_start = len(before + chunk)
        self.seek(0)

    def readinto(self, buffer: Any, /) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        for position in range(self._audio_start - _LENGTH_BYTES, self._audio_start):
            if start <= position < start + count:
                memoryview(buffer)[position - start] = 0xFF
        return count
