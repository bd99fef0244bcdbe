"""The notes of a chord, with the tracker's events given by hand."""

from pathlib import Path

import pytest
from pytest import approx

from midiconv import load_config
from midiconv.analysis.advice import advise
from midiconv.analysis.background import measure_background
from midiconv.analysis.comparison import compare
from midiconv.analysis.note import measure_notes
from midiconv.analysis.passages import find_passages
from midiconv.analysis.recording import Recording
from midiconv.analysis.spool import SpooledAudio
from midiconv.analysis.take import Take
from midiconv.analysis.tracked import tracked_notes
from midiconv.demo.string import Pluck, render, strum
from midiconv.tracking.events import END, START, NoteEvent
from tests.support.takes import RATE


def analyzed(plucks):
    events = []
    for voice, pluck in enumerate(plucks):
        for kind, seconds in ((START, pluck.start_s), (END, pluck.start_s + pluck.length_s)):
            now, key = round(seconds * RATE), round(pluck.pitch)
            events.append(NoteEvent(kind, voice, now, now, key, key, -20, False, 0, 0))
    audio = SpooledAudio(1)
    audio.append(render(plucks, RATE))
    recording = Recording(Path("a"), RATE, audio, list(tracked_notes(events, RATE)), False, True)
    config, passages = load_config(overrides={"tracking.chords": True}), find_passages(recording)
    notes = measure_notes(recording, passages, config)
    return Take(recording, config, measure_background(recording, passages), notes)


def test_each_note_has_its_own_detune_and_a_lone_one_its_harmonics():
    take = analyzed([*strum(0.1, 0.6, (45.1, 51.88, 60.05), -18), Pluck(0.9, 0.3, 57)])
    assert [note.parts.detune for note in take.notes] == approx([10, -12, 5, 0], abs=1)
    assert [note.in_chord for note in take.notes] == [True, True, True, False]
    assert [note.harmonics_db[0] is None for note in take.notes] == [True, True, True, False]
    assert {note.string for note in take.notes} == {1}
    assert advise(take) == ["Nothing to mend: this take tracks well."]


@pytest.mark.parametrize("rate_hz", [4, 7])
def test_a_vibrato_on_one_string_is_measured_on_that_one(rate_hz):
    shaken = Pluck(0.1, 1.5, 64, -18, vibrato_cents=20, vibrato_hz=rate_hz)
    low, high = analyzed([Pluck(0.1, 1.5, 55, -18), shaken]).notes
    assert low.vibrato is None
    assert tuple(high.vibrato) == approx((rate_hz, 20), rel=0.06)


def test_two_takes_of_a_strum_pair_up_by_key():
    down, up = (analyzed(strum(0.1, 0.4, keys, -18)) for keys in ((48, 55, 64), (64, 55, 48)))
    pairs = compare(down, up).pairs
    assert [(pair.note.key, pair.other.key) for pair in pairs] == [(48, 48), (55, 55), (64, 64)]
