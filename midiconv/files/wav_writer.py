"""Writing rendered audio to a WAV file, as a stream."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from midiconv.atomic import write_atomically
from midiconv.errors import MidiconvError

# A WAV header counts bytes in 32 bits. Longer audio needs its RF64 form.
MAX_WAV_FRAMES = 1_400_000_000


@contextlib.contextmanager
def wav_writer(
    path: Path, sample_rate: int, expected_frames: int, *, overwrite: bool
) -> Iterator[Callable[[NDArray[np.float32]], None]]:
    """Yield a function that appends mono samples. The file appears whole or not at all."""
    import soundfile

    form = "RF64" if expected_frames > MAX_WAV_FRAMES else "WAV"
    with write_atomically(path, overwrite=overwrite) as file:
        try:
            with soundfile.SoundFile(
                file.fileno(), "w", sample_rate, 1, "PCM_24", format=form, closefd=False
            ) as sound:
                yield sound.write
        except (soundfile.LibsndfileError, AssertionError) as error:  # a short write asserts
            raise MidiconvError(f"Cannot write {path}: is the disk full?") from error
