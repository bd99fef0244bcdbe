"""The tracker's events, gathered into notes as they arrive."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from midiconv.analysis.series import Series
from midiconv.analysis.spool import Kept, Spool
from midiconv.tracking.events import END, START, NoteEvent


@dataclass(frozen=True, slots=True)
class Passage:
    """One note as played, and what the tracker made of it."""

    start: NoteEvent
    key: int
    onset_s: float
    end_s: float
    reports: Kept  # the rows of the three series below
    others: tuple[int, ...] = ()  # the keys that sound with it on the same input

    @property
    def length_s(self) -> float:
        return self.end_s - self.onset_s

    @property
    def known_s(self) -> Series:
        """When each of the tracker's pitches was known."""
        return np.asarray(self.reports.rows()[0])

    @property
    def played_s(self) -> Series:
        """The moment that each describes."""
        return np.asarray(self.reports.rows()[1])

    @property
    def pitches(self) -> Series:
        return np.asarray(self.reports.rows()[2])


def tracked_notes(events: Iterable[NoteEvent], sample_rate: int) -> Iterator[Passage]:
    """In the order in which they end."""
    spool = Spool()
    sounding: dict[int, tuple[NoteEvent, list[float]]] = {}
    for event in events:
        if event.kind == START:
            sounding[event.string] = event, []
        if event.string not in sounding:
            continue
        start, reports = sounding[event.string]
        if event.kind == END:
            del sounding[event.string]
            onset_s, end_s = start.played / sample_rate, event.played / sample_rate
            kept = spool.keep(np.reshape(reports, (-1, 3)).T)
            yield Passage(start, start.semitone, onset_s, end_s, kept)
        else:
            reports += event.time / sample_rate, event.played / sample_rate, event.pitch
