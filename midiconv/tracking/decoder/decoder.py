"""The decoder as Python sees it: blocks of audio in, note events out."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midiconv.dsp.compiler import interpreted
from midiconv.dsp.decibels import decibels
from midiconv.dsp.records import Samples, allocate, layout
from midiconv.tracking.bacf.background import FIRST_PLAYING_LEVEL
from midiconv.tracking.bacf.input_stage import InputStage
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.bacf.tracker import PeriodTracker
from midiconv.tracking.decoder.activations import forget
from midiconv.tracking.decoder.decision import ALONE, CONFIRMED, set_up_decision
from midiconv.tracking.decoder.frames import track
from midiconv.tracking.decoder.hindsight import AHEAD_FRAMES
from midiconv.tracking.decoder.pitch_tracking import VOICED_MS
from midiconv.tracking.decoder.revision import Revision
from midiconv.tracking.decoder.state import DecoderState
from midiconv.tracking.decoder.voices import NOBODY, Voice
from midiconv.tracking.events import END, NoteEvent
from midiconv.tracking.network import grid
from midiconv.tracking.network.features import set_up_features
from midiconv.tracking.network.forward import set_up_network
from midiconv.tracking.network.front_end import set_up_front_end
from midiconv.tracking.network.register import GUITAR, register_for
from midiconv.tracking.network.weights import DECISION_WEIGHTS, read_weights, shipped_weights
from midiconv.tracking.settings import CHORD_VOICES, TrackerSettings

# The log odds that a note needs, by response.
THRESHOLDS = {"fast": -3.0, "balanced": -1.0, "careful": 1.0}
# With one note at a time a wrong one also cuts off the right one, so the network's word alone
# must be surer.
ALONE_CAUTION = 0.7
# The period tracker names a key only once, so there is less to gain by waiting.
PERIOD_BONUS = 2.0
# The period tracker makes at most three reports in a millisecond.
MOST_WAITING = 3 * round(2 * AHEAD_FRAMES * grid.FRAME_MS)


class Decoder:
    """A NoteSource for one input. The period tracker runs first, and the network weighs its word.

    With `settings.chords`, an event's `string` is its note's voice. Without, one note sounds at a
    time, and live the network runs only while the wave is aperiodic. With `settings.hindsight`,
    events come some time after their `time`, and `finish` hears them out.
    """

    def __init__(
        self,
        stage: InputStage,
        settings: TrackerSettings,
        sample_rate: int,
        weights: Mapping[str, Samples] | None = None,
        decision: Mapping[str, Samples] | None = None,
    ) -> None:
        self._stage = stage
        self._states, (self._state,) = allocate(DecoderState)
        self._voice_array, self._voices = allocate(Voice, CHORD_VOICES)
        _set_up(self._state, settings, sample_rate, weights, decision)
        samples_per_ms = self._state.front_end.resampler.step * grid.RATE / 1000  # the network's
        stage.inputs[0].reports_aperiodicity = self._state.scheduler.on_demand
        revises = settings.hindsight and not settings.chords
        self._revision = Revision(sample_rate) if revises else None
        stage.inputs[0].string.outbox.unordered = self._state.line.unordered = revises
        for index, voice in enumerate(self._voices):
            voice.outbox.unordered = revises
            voice.outbox.string, voice.outbox.samples_per_ms = index, samples_per_ms
        self._period_reports = np.zeros(2 * len(stage.reports) + MOST_WAITING, layout(Report))
        self._waiting = 0  # of those, from earlier blocks
        self._looks_ahead = settings.hindsight
        # No frame, and no report of the period tracker's, gives a voice more than two reports.
        self._reports = np.zeros(2 * CHORD_VOICES * len(self._period_reports), layout(Report))
        self._period = PeriodTracker(stage, (track, self._arguments(0, 0)))
        self._run(0)

    def process(self, block: NDArray[Any]) -> list[NoteEvent]:
        if self._stage.tuning and not self._stage.samples:
            self._start_at(self._stage.tuning)
        events = self._stage.feed(block, self._run, self._reports)
        if self._revision:
            return self._revision.take(events, self._stage.samples - self._state.delay_samples)
        return events

    def finish(self) -> list[NoteEvent]:
        events = self._end_notes()
        return self._revision.take(events, math.inf) if self._revision else events

    def _start_at(self, tuning: float) -> None:
        """The tuning is known before the first sample, so there is no need to glide to it."""
        state = self._state
        state.tuning = tuning
        state.front_end.tunings.values.fill(tuning)
        step = state.front_end.resampler.step = state.front_end.concert_step * 2 ** (-tuning / 12)
        state.delay_samples = round(state.delay_frames * grid.HOP * step)
        self._voice_array["outbox"]["samples_per_ms"] = step * grid.RATE / 1000

    def _end_notes(self) -> list[NoteEvent]:
        state, stage, now, events = self._state, self._stage, self._stage.samples, []
        if state.delay_samples:
            silence = np.zeros((state.delay_samples, stage.frames.shape[1]))
            events = stage.feed(silence, self._run, self._reports)
            stage.samples = stage.inputs[0].samples = state.samples = now
            self._waiting = 0
        self._period.finish()
        state.period.waiting = False
        state.voiced_ms[state.activations.sounding > 0.5] = VOICED_MS
        for index, voice in enumerate(self._voices):
            note = voice.note
            if note.sounding and (not state.one_note or index == state.line.playing):
                string = 0 if state.one_note else index
                fields = (
                    int(note.semitone),
                    float(note.pitch + state.tuning),
                    decibels(note.level),
                )
                events.append(NoteEvent(END, string, now, now, *fields, False, 0, 0))
                voice.outbox.last_played = state.line.last_played = now
            note.sounding = voice.follows_period = False
        state.line.playing = state.line.chosen = NOBODY
        return events

    def _run(self, count: int) -> int:
        if not self._looks_ahead:
            return track(
                *self._arguments(count, self._period.track_into(self._period_reports, count))
            )
        heard = self._waiting + self._period.track_into(
            self._period_reports[self._waiting :], count
        )
        written = track(*self._arguments(count, heard))
        self._waiting = heard - self._state.heard_reports
        self._period_reports[: self._waiting] = self._period_reports[heard - self._waiting : heard]
        return written

    def _arguments(self, count: int, heard: int) -> tuple[Any, ...]:
        state = (self._states, self._voice_array)
        reports = (self._period_reports, heard, self._reports)
        return (*state, self._stage.mono, count, *reports, self._stage.tuning)


def _set_up(
    state: DecoderState,
    settings: TrackerSettings,
    sample_rate: int,
    weights: Mapping[str, Samples] | None,
    decision: Mapping[str, Samples] | None,
) -> None:
    (string,) = settings.strings
    register, semitones = register_for(string.lowest_semitone, string.highest_semitone)
    raised = 2 ** (semitones / 12)
    set_up_front_end(state.front_end, sample_rate, settings.concert_pitch_hz / 440 / raised)
    set_up_features(state.features, register, 440 * raised)
    set_up_network(state.network, weights or shipped_weights(register), register)
    first = state.activations.first_semitone = register.lowest_key - semitones
    state.activations.keys = register.keys
    interpreted(forget)(state.activations)
    set_up_decision(state.decision, decision or read_weights(DECISION_WEIGHTS), register != GUITAR)
    state.decision.thresholds[:] = THRESHOLDS[settings.response]
    state.decision.thresholds[ALONE] += ALONE_CAUTION * (not settings.chords)
    state.decision.thresholds[CONFIRMED] -= PERIOD_BONUS
    state.lowest = string.lowest_semitone - first
    state.highest = string.highest_semitone - first
    state.gate_open = 10 ** (settings.gate_open_db / 20)
    state.gate_close = 10 ** (settings.gate_close_db / 20)
    state.playing_level = FIRST_PLAYING_LEVEL
    state.one_note = not settings.chords
    state.line.playing = state.line.chosen = state.line.passed_over = NOBODY
    state.scheduler.on_demand = not (settings.chords or settings.hindsight)
    if settings.hindsight:
        state.delay_frames = AHEAD_FRAMES
        state.delay_samples = round(AHEAD_FRAMES * grid.HOP * state.front_end.resampler.step)
