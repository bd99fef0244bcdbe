"""Writing rendered audio to a WAV file, as a stream."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from midiconv.errors import MidiconvError
from midiconv.files.sound_decoder import soundfile_module

# A WAV header counts bytes in 32 bits. Longer audio needs its RF64 form.
MAX_WAV_FRAMES = 1_400_000_000


@contextlib.contextmanager
def wav_writer(
    file: BinaryIO, name: Path, sample_rate: int, expected_frames: int, title: str = ""
) -> Iterator[Callable[[NDArray[np.float32]], None]]:
    """Yield a function that appends mono samples to a new file. `name` is for messages."""
    soundfile = soundfile_module()
    form = "RF64" if expected_frames > MAX_WAV_FRAMES else "WAV"
    try:
        with soundfile.SoundFile(
            file.fileno(), "w", sample_rate, 1, "PCM_24", format=form, closefd=False
        ) as sound:
            if title:
                sound.title = title
            yield sound.write
    except (soundfile.LibsndfileError, AssertionError) as error:  # a short write asserts
        raise MidiconvError(f"Cannot write {name}: is the disk full?") from error
