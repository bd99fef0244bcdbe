"""The chord tracker as Python sees it: blocks of audio in, up to six notes' events out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from midiconv.dsp.compiler import entry_point, kernel, warm_up
from midiconv.dsp.decibels import decibels
from midiconv.dsp.history import highest, past
from midiconv.dsp.records import Samples, allocate, layout
from midiconv.errors import MidiconvError
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.bacf.tracker import BacfTracker
from midiconv.tracking.chords import grid
from midiconv.tracking.chords.following import VOICED_MS, end_still_notes, follow_notes, hear_lead
from midiconv.tracking.chords.intake import set_up_intake, take_in
from midiconv.tracking.chords.keys import ENOUGH, weigh
from midiconv.tracking.chords.network import answer, set_up_network
from midiconv.tracking.chords.partials import CALM_WINDOW
from midiconv.tracking.chords.planes import describe, fade, set_up_describer
from midiconv.tracking.chords.spectrum import set_up_spectrum
from midiconv.tracking.chords.starts import start_struck_notes
from midiconv.tracking.chords.state import Hearing
from midiconv.tracking.chords.voices import Voice, count_sounding, post, set_clock
from midiconv.tracking.events import END, START, NoteEvent
from midiconv.tracking.settings import CHORD_VOICES, TrackerSettings

WEIGHTS = Path(__file__).with_name("weights.npz")
# Added to the log odds that a note needs.
CAUTION = {"fast": -1.2, "balanced": 0.0, "careful": 3.0}
PEAK_FRAMES = int(grid.PEAK_MS / grid.FRAME_MS)
# By this time below the gate, the longest window holds nothing of the last note.
ASLEEP_MS = 200


@entry_point
def _track_chords(
    hearings: Sequence[Hearing],
    voices: Sequence[Voice],
    mono: Samples,
    count: int,
    told: Sequence[Report],
    told_count: int,
    reports: list[Report],
) -> int:
    """Take `count` samples, and what the period tracker `told` of them, in order of time."""
    hearing, done, written = hearings[0], 0, 0
    for index in range(told_count + 1):
        until = told[index].time - hearing.samples if index < told_count else count
        complete = True
        while complete:
            taken, complete = take_in(hearing.intake, mono[done:until])
            done += taken
            set_clock(voices, hearing.samples + done)
            if complete:
                _track_frame(hearing, voices)
                written = post(voices, reports, written)
        if index < told_count:
            hear_lead(hearing, voices, told[index])
            if told[index].kind == START:
                start_struck_notes(hearing, voices)
            written = post(voices, reports, written)
    hearing.samples += count
    return written


@kernel
def _track_frame(hearing: Hearing, voices: Sequence[Voice]) -> None:
    peaks = hearing.intake.peaks
    hearing.peak = highest(peaks, PEAK_FRAMES, 0)
    is_quiet = past(peaks, 0) < hearing.gate_open and count_sounding(voices) == 0
    hearing.quiet_ms = hearing.quiet_ms + grid.FRAME_MS if is_quiet else 0.0
    if hearing.quiet_ms > ASLEEP_MS:
        fade(hearing.describer)
        hearing.voiced_ms.fill(0)
        return
    describe(hearing.describer, hearing.intake.wave)
    answer(hearing.network, hearing.describer.planes)
    weigh(hearing.keys, hearing.network.answers)
    end_still_notes(hearing, voices)
    start_struck_notes(hearing, voices)
    follow_notes(hearing, voices)


class ChordTracker(BacfTracker):
    """A Tracker of several notes on one input. An event's `string` is its note's voice.

    The period tracker runs first, and the network weighs what it says.
    """

    def __init__(
        self,
        settings: TrackerSettings,
        sample_rate: int,
        channels: int = 1,
        weights: Mapping[str, Samples] | None = None,
    ) -> None:
        self._weights = weights or shipped_weights()
        super().__init__(settings, sample_rate, channels)

    def finish(self) -> list[NoteEvent]:
        super().finish()
        hearing, now, events = self._hearing, self.samples, []
        hearing.lead.waiting = False
        hearing.voiced_ms[hearing.keys.sounding > 0.5] = VOICED_MS
        for index, voice in enumerate(self._voices):
            note = voice.note
            if note.sounding:
                fields = (int(note.semitone), float(note.pitch), decibels(note.level))
                events.append(NoteEvent(END, index, now, now, *fields, False, 0, 0))
                voice.outbox.last_played = now
            note.sounding = voice.led = False
        return events

    def _prepare(self, settings: TrackerSettings, sample_rate: int) -> None:
        super()._prepare(settings, sample_rate)
        self._hearings, (self._hearing,) = allocate(Hearing)
        self._voice_array, self._voices = allocate(Voice, CHORD_VOICES)
        _set_up(self._hearing, settings, sample_rate, self._weights)
        for index, voice in enumerate(self._voices):
            voice.outbox.string, voice.outbox.samples_per_ms = index, sample_rate / 1000
        # No frame, and no report of the period tracker's, gives a voice more than two reports.
        self._told = self._reports
        self._reports = np.zeros(4 * CHORD_VOICES * len(self._told), layout(Report))
        warm_up(_track_chords, *self._arguments(0, 0))

    def _run(self, count: int) -> int:
        return _track_chords(*self._arguments(count, self._track_into(self._told, count)))

    def _arguments(self, count: int, told: int) -> tuple[Any, ...]:
        state = (self._hearings, self._voice_array)
        return (*state, self._mono, count, self._told, told, self._reports)


def shipped_weights() -> dict[str, Samples]:
    try:
        with np.load(WEIGHTS, allow_pickle=False) as stored:
            return dict(stored)
    except Exception as error:  # a damaged archive can fail to open in many ways
        raise MidiconvError(
            f"Cannot read the chord tracker's weights, {WEIGHTS}. Install midiconv again."
        ) from error


def _set_up(
    hearing: Hearing, settings: TrackerSettings, sample_rate: int, weights: Mapping[str, Samples]
) -> None:
    (string,) = settings.strings
    set_up_intake(hearing.intake, sample_rate, settings.concert_pitch_hz)
    set_up_describer(hearing.describer)
    set_up_network(hearing.network, weights)
    set_up_spectrum(hearing.calm, CALM_WINDOW)
    hearing.keys.enough = ENOUGH + CAUTION[settings.response]
    hearing.keys.since_stroke_ms.fill(ASLEEP_MS)
    hearing.lowest = max(string.lowest_semitone - grid.LOWEST_KEY, 0)
    hearing.highest = min(string.highest_semitone - grid.LOWEST_KEY, grid.KEYS - 1)
    hearing.gate_open = 10 ** (settings.gate_open_db / 20)
    hearing.gate_close = 10 ** (settings.gate_close_db / 20)
