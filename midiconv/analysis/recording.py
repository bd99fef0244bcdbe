"""One pass over a file: its note events, and its audio kept on disk for a closer look."""

import dataclasses
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from midiconv.analysis.levels import Audio
from midiconv.config.schema import Config
from midiconv.config.strings import tracker_settings
from midiconv.engine import check_input
from midiconv.errors import MidiconvError, reason
from midiconv.files.audio_reader import AudioFile
from midiconv.tracking.events import NoteEvent
from midiconv.tracking.settings import HIGHEST_SEMITONE, LOWEST_SEMITONE, TrackerSettings

# 40 dB over full scale. Larger samples in a float file are damage, and would overflow squares.
LARGEST_SAMPLE = 100.0


@dataclasses.dataclass(frozen=True)
class Recording:
    path: Path
    sample_rate: int
    audio: Audio  # shaped (frames, strings); finite
    events: list[NoteEvent]
    cut_off: bool
    chords: bool = False  # an event's string is then a voice, and the audio has one column

    @property
    def duration_s(self) -> float:
        return len(self.audio) / self.sample_rate

    def samples(self, first: int, count: int, string: int | None = None) -> Audio:
        """One string, or the sum of all. Beyond the file's ends there is silence."""
        out = np.zeros(count)
        part = self.audio[max(first, 0) : max(first + count, 0)]
        out[max(-first, 0) :][: len(part)] = part.sum(axis=1) if string is None else part[:, string]
        return out

    def between(self, start_s: float, end_s: float, string: int | None = None) -> Audio:
        count = max(1, round((end_s - start_s) * self.sample_rate))
        return self.samples(round(start_s * self.sample_rate), count, string)


def read_recording(
    path: Path,
    config: Config,
    interval: float = 0.0,
    progress: Callable[[float], object] | None = None,
) -> Recording:
    """Track the file, with the instrument's range widened by `interval` semitones."""
    settings = _widened(tracker_settings(config), round(interval))
    with AudioFile(path) as file:
        try:
            check_input(config, file.sample_rate, file.channels)
        except MidiconvError as error:
            raise MidiconvError(f"{path}: {error}") from error
        try:
            with tempfile.TemporaryFile() as spool:
                events = _track(file, settings, spool, progress)
                spool.flush()
                flat = np.memmap(spool, np.float32, "r") if spool.tell() else np.zeros(0)
        except OSError as error:
            raise MidiconvError(
                f"{path}: cannot keep a working copy: {reason(error)}. "
                "Set TMPDIR to a folder with more room."
            ) from error
        audio = np.asarray(flat).reshape(-1, len(settings.strings))
        return Recording(path, file.sample_rate, audio, events, file.cut_off, settings.chords)


def _track(
    file: AudioFile,
    settings: TrackerSettings,
    spool: BinaryIO,
    progress: Callable[[float], object] | None,
) -> list[NoteEvent]:
    from midiconv.tracking.choice import make_tracker

    tracker = make_tracker(settings, file.sample_rate, file.channels)
    events: list[NoteEvent] = []
    for block in file.blocks():
        events += tracker.process(block)
        channels = [tracker.channel if s.channel is None else s.channel for s in settings.strings]
        heard = block[:, channels]
        spool.write(np.where(np.abs(heard) < LARGEST_SAMPLE, heard, np.float32(0)).tobytes())
        if progress:
            progress(file.share_read)
    return events + tracker.finish()


def _widened(settings: TrackerSettings, semitones: int) -> TrackerSettings:
    strings = tuple(
        dataclasses.replace(
            string,
            lowest_semitone=max(LOWEST_SEMITONE, string.lowest_semitone + min(semitones, 0)),
            highest_semitone=min(HIGHEST_SEMITONE, string.highest_semitone + max(semitones, 0)),
        )
        for string in settings.strings
    )
    return dataclasses.replace(settings, strings=strings)
