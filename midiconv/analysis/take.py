"""The analysis of one recording."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from midiconv.analysis.background import Background, measure_background
from midiconv.analysis.note import Note, measure_notes
from midiconv.analysis.passages import find_passages
from midiconv.analysis.recording import Recording, read_recording
from midiconv.analysis.tracked import Passage
from midiconv.config.schema import Config

# Of the whole time; measuring the notes takes the rest.
TRACKING_SHARE = 0.3


@dataclass(frozen=True)
class Take:
    recording: Recording
    config: Config
    background: Background
    notes: list[Note]

    @property
    def tuning_cents(self) -> float | None:
        """The median detune. Near a quarter tone, notes round to either key, so it wraps."""
        if not self.notes:
            return None
        detunes = np.array([note.detune_cents for note in self.notes])
        centre = np.angle(np.exp(2j * np.pi * detunes / 100).sum()) * 100 / (2 * np.pi)
        return float(centre + np.median((detunes - centre + 50) % 100 - 50))

    @property
    def stability(self) -> float | None:
        """The share of the notes' time in which the tracker had their pitch."""
        if not self.notes:
            return None
        frames = [len(note.curve.times_s) for note in self.notes]
        return statistics.fmean([note.stability for note in self.notes], frames)

    @property
    def settling_ms(self) -> float | None:
        """The median, among the notes that settled."""
        times = [note.settling_ms for note in self.notes if note.settling_ms is not None]
        return statistics.median(times) if times else None

    @property
    def slow_notes(self) -> int:
        return sum(note.slow for note in self.notes)

    @property
    def octave_errors(self) -> int:
        return sum(len(note.octave_errors) for note in self.notes)


def analyze_file(
    path: Path,
    config: Config,
    interval: float = 0.0,
    progress: Callable[[float], object] = lambda _share: None,
) -> Take:
    """`interval` is how far an effect has moved the instrument's notes, in semitones."""
    recording = read_recording(path, config, interval, lambda s: progress(s * TRACKING_SHARE))
    passages = find_passages(recording)

    def in_turn() -> Iterator[Passage]:
        for done, passage in enumerate(passages):
            progress(TRACKING_SHARE + (1 - TRACKING_SHARE) * done / len(passages))
            yield passage

    notes = measure_notes(recording, in_turn(), config)
    return Take(recording, config, measure_background(recording, passages), notes)
