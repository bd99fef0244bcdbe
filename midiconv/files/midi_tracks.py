"""Writing a type 1 Standard MIDI File, with a track for each channel, as a stream."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, BinaryIO

from midiconv.files.midi_writer import HEADER_BYTES, MidiFileWriter, header
from midiconv.midi.protocol import STATUS_MASK

# A track that outgrows this waits for its turn on the disk.
_TRACK_MEMORY_BYTES = 16_384


class ChannelTracks:
    """The tracks follow each other in the file, so each is a type 0 file of its own until then."""

    def __init__(self, stack: contextlib.ExitStack, names: Mapping[int, str], tempo_bpm: float):
        self._stack, self._tempo_bpm = stack, tempo_bpm
        self._names = names
        self._writers: dict[int, MidiFileWriter] = {}
        self._now_s = 0.0
        self.files: dict[int, IO[bytes]] = {}
        for channel in names:
            self._open(channel)

    def add(self, seconds: float, message: bytes) -> None:
        channel = message[0] & ~STATUS_MASK
        if channel not in self._writers:
            self._open(channel)
        self._now_s = max(self._now_s, seconds)  # as in one track, so that both types play alike
        self._writers[channel].add(self._now_s, message)

    def flush(self) -> None:
        for writer in self._writers.values():
            writer.flush()

    def _open(self, channel: int) -> None:
        file = tempfile.SpooledTemporaryFile(_TRACK_MEMORY_BYTES)  # noqa: SIM115
        self._stack.enter_context(file)
        name = self._names.get(channel, f"Channel {channel + 1}")
        self.files[channel] = file
        self._writers[channel] = MidiFileWriter(file, name, self._tempo_bpm, states_tempo=False)


@contextlib.contextmanager
def channel_tracks(
    file: BinaryIO, title: str, names: Mapping[int, str], tempo_bpm: float
) -> Iterator[ChannelTracks]:
    """Fill a new file on leaving. The first track holds only the title and the tempo.

    `names` go by channel, from 0. Other channels get a track if they get a message.
    """
    conductor = MidiFileWriter(file, title, tempo_bpm)
    conductor.flush()
    with contextlib.ExitStack() as stack:
        tracks = ChannelTracks(stack, names, tempo_bpm)
        yield tracks
        tracks.flush()
        file.seek(0, os.SEEK_END)
        for _, track in sorted(tracks.files.items()):
            track.seek(HEADER_BYTES)
            shutil.copyfileobj(track, file)
        file.seek(0)
        file.write(header(1, 1 + len(tracks.files), conductor.ticks_per_beat))
