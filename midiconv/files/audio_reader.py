"""Reading audio files in blocks, through libsndfile."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from midiconv.errors import MidiconvError, reason
from midiconv.files.unfinished_wav import UnfinishedWav

BLOCK_FRAMES = 32_768

# How libsndfile's log reports an audio chunk that is longer than the file.
_SHORT_CHUNK = re.compile(r"(data|SSND) *: \d+ \(should be \d+\)|does not match value from 'ds64'")
# What it gives as the length of a stream whose header has none.
_UNKNOWN_LENGTH = 2**63 - 1


class AudioFile:
    """A recording, read once from start to end. A damaged one is read as far as it goes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._frames_read = 0
        with contextlib.ExitStack() as stack:
            try:
                raw = stack.enter_context(path.open("rb", buffering=0))
            except OSError as error:
                raise MidiconvError(f"{path}: {reason(error)}.") from error
            self._sound = stack.enter_context(_decode(path, raw.fileno()))
            if not self._sound.frames and path.is_file():
                unfinished = stack.enter_context(UnfinishedWav(path))
                if unfinished.hides_audio:
                    self._sound = stack.enter_context(_decode(path, unfinished))
            self._close = stack.pop_all().close
        self.sample_rate: int = self._sound.samplerate
        self.channels: int = self._sound.channels
        self.cut_off = bool(_SHORT_CHUNK.search(self._sound.extra_info))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @property
    def seconds_read(self) -> float:
        return self._frames_read / self.sample_rate

    @property
    def frames(self) -> int:
        """As the header has it, or 0 if that does not say."""
        return int(self._sound.frames) % _UNKNOWN_LENGTH

    @property
    def share_read(self) -> float:
        return min(1.0, self._frames_read / max(1, int(self._sound.frames)))

    def blocks(self) -> Iterator[NDArray[np.float32]]:
        """Blocks shaped (frames, channels). Each is overwritten by the next."""
        buffer = np.empty((BLOCK_FRAMES, self.channels), np.float32)
        damaged = False
        while not damaged:
            try:
                frames = len(self._sound.read(out=buffer))
            except soundfile_module().LibsndfileError:
                damaged = self.cut_off = True
                frames = max(0, self._sound.tell() - self._frames_read)
            if not frames:
                break
            self._frames_read += frames
            yield buffer[:frames]
        # An MP3's length is often only an estimate.
        if self._sound.format != "MP3" and self._frames_read < self._sound.frames < _UNKNOWN_LENGTH:
            self.cut_off = True


def soundfile_module() -> Any:
    try:
        import soundfile
    except OSError as error:
        raise MidiconvError(
            "libsndfile is missing: install it (Debian: sudo apt install libsndfile1)."
        ) from error
    return soundfile


def _decode(path: Path, file: int | UnfinishedWav) -> Any:
    soundfile = soundfile_module()
    try:
        sound = soundfile.SoundFile(file, closefd=False)
    except soundfile.LibsndfileError as error:
        raise MidiconvError(f"{path}: {_why_unreadable(path, error.error_string)}") from error
    # Otherwise soundfile seeks after every read, which restarts an MP3 decoder with a click.
    sound.seekable = lambda: False
    return sound


def _why_unreadable(path: Path, detail: str) -> str:
    if path.is_file() and path.stat().st_size == 0:
        return "the file is empty."
    if "not recognised" in detail:
        return (
            "not WAV, FLAC, AIFF, Ogg or MP3 audio. "
            "Export it as one of those, for example with `ffmpeg -i FILE take.wav`."
        )
    return f"the audio cannot be decoded ({detail.rstrip('.')}). Export it again."
