"""One pass over a file: its notes, and its audio kept on disk for a closer look."""

import dataclasses
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from midiconv.analysis.levels import Audio
from midiconv.analysis.spool import SpooledAudio
from midiconv.analysis.tracked import Passage, tracked_notes
from midiconv.config.schema import Config
from midiconv.config.strings import tracker_settings
from midiconv.engine import check_input
from midiconv.errors import MidiconvError
from midiconv.files.audio_reader import AudioFile
from midiconv.tracking.events import NoteEvent
from midiconv.tracking.settings import HIGHEST_SEMITONE, LOWEST_SEMITONE, TrackerSettings

# 40 dB over full scale. Larger samples in a float file are damage, and would overflow squares.
LARGEST_SAMPLE = 100.0


@dataclasses.dataclass(frozen=True)
class Recording:
    path: Path
    sample_rate: int
    audio: SpooledAudio  # finite
    tracked: list[Passage]
    cut_off: bool
    chords: bool = False  # a note's string is then a voice, and the audio has one column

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
        audio = SpooledAudio(len(settings.strings))
        notes = list(tracked_notes(_track(file, settings, audio, progress), file.sample_rate))
        return Recording(path, file.sample_rate, audio, notes, file.cut_off, settings.chords)


def _track(
    file: AudioFile,
    settings: TrackerSettings,
    audio: SpooledAudio,
    progress: Callable[[float], object] | None,
) -> Iterator[NoteEvent]:
    from midiconv.tracking.choice import make_tracker

    tracker = make_tracker(settings, file.sample_rate, file.channels)
    for block in file.blocks():
        yield from tracker.process(block)
        channels = [tracker.channel if s.channel is None else s.channel for s in settings.strings]
        heard = block[:, channels]
        audio.append(np.where(np.abs(heard) < LARGEST_SAMPLE, heard, np.float32(0)))
        if progress:
            progress(file.share_read)
    yield from tracker.finish()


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
