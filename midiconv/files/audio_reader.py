"""Reading a recording in blocks, with the decoder that its content calls for."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from midiconv.errors import MidiconvError, reason
from midiconv.files.containers import Container, find_container
from midiconv.files.decoder import Block, Decoder
from midiconv.files.sound_decoder import SoundDecoder


class AudioFile:
    """A recording, read once from start to end. A damaged one is read as far as it goes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._frames_read = 0
        with contextlib.ExitStack() as stack:
            try:
                raw = stack.enter_context(path.open("rb", buffering=0))
                if path.is_file() and (container := find_container(raw)):
                    self._decoder = _media_decoder(path, container, stack)
                else:
                    self._decoder = SoundDecoder(path, raw, stack)
            except OSError as error:
                raise MidiconvError(f"{path}: {reason(error)}.") from error
            self._close = stack.pop_all().close
        self.sample_rate = self._decoder.sample_rate
        self.channels = self._decoder.channels
        self.frames = self._decoder.frames  # as the file has it, or 0 if it does not say

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @property
    def cut_off(self) -> bool:
        return self._decoder.cut_off

    @property
    def seconds_read(self) -> float:
        return self._frames_read / self.sample_rate

    @property
    def share_read(self) -> float:
        return min(1.0, self._frames_read / self.frames) if self.frames else 0.0

    def blocks(self) -> Iterator[Block]:
        """Blocks shaped (frames, channels). Each may be overwritten by the next."""
        for block in self._decoder.blocks():
            self._frames_read += len(block)
            yield block


def _media_decoder(path: Path, container: Container, stack: contextlib.ExitStack) -> Decoder:
    try:
        from midiconv.files.media_decoder import MediaDecoder
    except ImportError as error:
        raise MidiconvError(
            f"{path}: {container.description} needs the `media` extra. "
            "In midiconv's folder, run `pip install '.[media]'`."
        ) from error
    return MediaDecoder(path, container, stack)
