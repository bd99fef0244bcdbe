"""The input stage, which every tracker has: blocks in, and each string's chosen channel."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midiconv.dsp.compiler import interpreted, kernel
from midiconv.dsp.decibels import decibels
from midiconv.dsp.history import recent
from midiconv.dsp.records import Samples, allocate, layout, packing
from midiconv.tracking.bacf.background import FIRST_PLAYING_LEVEL, LOUDEST_NOISE
from midiconv.tracking.bacf.bleed import set_up_bleed
from midiconv.tracking.bacf.channel_choice import Chooser, choose_input, set_up_chooser
from midiconv.tracking.bacf.intonation import set_up_intonation
from midiconv.tracking.bacf.listener import set_up_listener
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.bacf.scale import GUITAR_PERIOD_MS, HOPS_PER_SECOND, set_up_scale
from midiconv.tracking.bacf.state import String
from midiconv.tracking.events import END, NoteEvent
from midiconv.tracking.settings import TrackerSettings

CHUNK_FRAMES = 8192
AUTO_CHANNEL = -1
# How much evidence a note needs, as a multiple of the usual.
PATIENCE = {"fast": 0.5, "balanced": 1.0, "careful": 3.0}
# The click of a pick lasts about 5 ms, and can have a pitch of its own.
LEAST_AGE_MS = {"fast": 5, "balanced": 7, "careful": 12}
METER_MS = 50
# As NoteEvent._make, with no Python code to run for each of 250 events a second.
_as_event = functools.partial(tuple.__new__, NoteEvent)
_unpack = packing(Report).iter_unpack


class Input:
    string: String
    chooser: Chooser
    channel: int
    samples: int
    reports_aperiodicity: bool  # among its reports, for a tracker that builds on this one


@kernel
def select_channel(source: Input, frames: Samples, mono: Samples) -> None:
    if source.channel == AUTO_CHANNEL:
        choose_input(source.chooser, frames, mono)
    else:
        for i in range(len(mono)):
            mono[i] = frames[i, source.channel]


class InputStage:
    """Compiled code finds a chunk of the block in `frames`, and leaves its channel in `mono`."""

    def __init__(self, settings: TrackerSettings, sample_rate: int, channels: int) -> None:
        self.array, self.inputs = allocate(Input, len(settings.strings))
        for index, source in enumerate(self.inputs):
            _set_up(source, index, settings, sample_rate, channels)
        self.frames = np.zeros((CHUNK_FRAMES, channels), np.float32)
        self.mono = np.zeros(CHUNK_FRAMES, np.float32)
        hops = CHUNK_FRAMES * HOPS_PER_SECOND // sample_rate + 2
        self.reports = np.zeros(2 * hops * len(self.inputs), layout(Report))  # room for a chunk's
        self.samples = 0
        self.tuning = 0.0  # the one that is followed, in semitones
        strings = self.array["string"]  # views, which are quicker to use than `inputs`
        self._measured = strings["background"]["tuning"]
        self._readings, self._counts = (strings["intonation"][n] for n in ("readings", "count"))

    def feed(
        self, block: NDArray[Any], run: Callable[[int], int], reports: NDArray[Any]
    ) -> list[NoteEvent]:
        """Call `run` with the frames of each chunk. It gives how many `reports` it has written."""
        if block.ndim == 1:
            block = block[:, np.newaxis]
        events: list[NoteEvent] = []
        for start in range(0, len(block), CHUNK_FRAMES):
            chunk = block[start : start + CHUNK_FRAMES]
            self.frames[: len(chunk)] = chunk
            if written := run(len(chunk)):
                if self.tuning:
                    reports["tuning"][:written] = self.tuning
                events += map(_as_event, _unpack(reports[:written].tobytes()))
        self.samples += len(block)
        if len(self.inputs) > 1:
            events.sort(key=lambda event: event.time)
        return events

    def collect_readings(self) -> list[float]:
        """Every string's readings of the tuning since the last call."""
        pitches: list[float] = []
        for index, count in enumerate(self._counts.tolist()):
            if count:
                pitches += self._readings[index, :count].tolist()
                self._counts[index] = 0
        return pitches

    def tune(self, measured: float, followed: float) -> None:
        """On an instrument that is in tune, the period tracker keeps its own quick guess."""
        if followed or self.tuning:
            self._measured.fill(measured)
        self.tuning = followed

    def end_notes(self) -> list[NoteEvent]:
        events = []
        for index, source in enumerate(self.inputs):
            string, note = source.string, source.string.note
            if note.sounding:
                now, semitone, pitch = self.samples, int(note.semitone), float(note.pitch)
                level_db = decibels(note.level) + float(string.outbox.trim_db)
                events.append(
                    NoteEvent(END, index, now, now, semitone, pitch, level_db, False, 0, 0)
                )
                string.outbox.last_played = now
            note.sounding = string.attack.open = False
        return events

    def level_db(self) -> float:
        peaks = (source.string.ear.peaks for source in self.inputs)
        return decibels(max(interpreted(recent)(p, METER_MS, 0).max() for p in peaks))

    def channel(self) -> int:
        source = self.inputs[0]
        return int(source.chooser.channel if source.channel == AUTO_CHANNEL else source.channel)


def _set_up(
    source: Input, index: int, settings: TrackerSettings, sample_rate: int, channels: int
) -> None:
    wanted, string = settings.strings[index], source.string
    if wanted.channel is None:
        source.channel = AUTO_CHANNEL if channels > 1 else 0
    elif 0 <= wanted.channel < channels:
        source.channel = wanted.channel
    else:
        raise ValueError(f"there is no channel {wanted.channel + 1} among {channels}")
    set_up_chooser(source.chooser, sample_rate)
    top_semitone = max(each.highest_semitone for each in settings.strings)
    set_up_scale(string.scale, wanted, settings.concert_pitch_hz, top_semitone)
    set_up_listener(string.ear, string.scale, sample_rate)
    set_up_intonation(string.intonation, string.scale)
    set_up_bleed(string.bleed, settings.strings, index)
    string.attack.views.one_string = len(settings.strings) > 1
    string.gate_open = 10 ** ((settings.gate_open_db - wanted.trim_db) / 20)
    string.gate_close = 10 ** ((settings.gate_close_db - wanted.trim_db) / 20)
    heaviness = max(string.scale.longest / string.scale.hop / GUITAR_PERIOD_MS, 1)
    string.patience, string.heaviness = PATIENCE[settings.response], heaviness
    string.least_age_ms = LEAST_AGE_MS[settings.response] * math.sqrt(math.floor(heaviness))
    string.noise_threshold = max(string.gate_open, LOUDEST_NOISE)
    string.background.follows_tuning = settings.follow_tuning
    string.background.playing_level = FIRST_PLAYING_LEVEL
    string.outbox.string, string.outbox.trim_db = index, wanted.trim_db
    string.outbox.samples_per_ms = sample_rate / HOPS_PER_SECOND
