import dataclasses
import json

import numpy as np
import pytest

from midiconv.analysis.advice import advise
from midiconv.analysis.export import as_json
from midiconv.analysis.harmonics import harmonic_levels
from midiconv.analysis.note import measure_note
from midiconv.analysis.passages import find_passages
from midiconv.analysis.tracked import tracked_notes
from midiconv.demo.string import Move, Pluck, render
from midiconv.tracking.events import END, START, UPDATE, NoteEvent
from tests.support.jumping import JUMP_S, jumping
from tests.support.takes import RATE, RIFF_KEYS


def assert_one_jump(notes, key, octaves):
    assert [note.key for note in notes] == [key]
    (error,) = notes[0].octave_errors
    assert error.octaves == octaves
    assert (error.start_s, error.start_s + error.length_s) == pytest.approx(JUMP_S, abs=0.04)
    assert notes[0].parts.detune == pytest.approx(0, abs=1)
    assert notes[0].vibrato is None
    return error


def test_the_riff_has_its_notes_and_no_faults(analyzed, riff_audio):
    take = analyzed(riff_audio)
    assert [note.key for note in take.notes] == RIFF_KEYS
    assert [note.flags for note in take.notes] == [[]] * len(RIFF_KEYS)
    assert [bool(note.vibrato) for note in take.notes] == [False] * 8 + [True]
    assert advise(take) == ["Nothing to mend: this take tracks well."]


@pytest.mark.parametrize("cents", [-23, 0, 17])
def test_detune_is_recovered_across_the_neck(analyzed, cents):
    keys = [40, 47, 55, 64, 76, 86]
    plucks = [Pluck(0.3 + 0.6 * n, 0.5, key + cents / 100) for n, key in enumerate(keys)]
    take = analyzed(render(plucks, RATE))
    assert [note.key for note in take.notes] == keys
    assert [note.parts.detune for note in take.notes] == pytest.approx([cents] * 6, abs=1)
    assert take.tuning_cents == pytest.approx(cents, abs=1)
    assert ("cents" in " ".join(advise(take))) == bool(cents)


@pytest.mark.parametrize("key", [40, 57, 81])
@pytest.mark.parametrize(("rate_hz", "depth"), [(3.5, 15), (5.5, 40), (8, 8), (10, 25)])
def test_vibrato_is_recovered(analyzed, key, rate_hz, depth):
    pluck = Pluck(0.2, 1.4, key + 0.08, vibrato_cents=depth, vibrato_hz=rate_hz)
    (note,) = analyzed(render([pluck], RATE)).notes
    assert note.vibrato.rate_hz == pytest.approx(rate_hz, rel=0.02)
    assert note.vibrato.depth_cents == pytest.approx(depth, rel=0.06)
    assert note.parts.detune == pytest.approx(8, abs=1)
    assert sum(note.parts) == pytest.approx(note.curve.cents)
    assert not note.flags


@pytest.mark.parametrize("detector", ["bacf", "yin"])
@pytest.mark.parametrize(("key", "octaves"), [(45, 1), (57, 1), (69, 1), (57, -1), (69, -1)])
def test_an_injected_octave_error_is_found(analyzed, detector, key, octaves):
    take = analyzed(jumping(key, octaves), tracking={"detector": detector})
    assert assert_one_jump(take.notes, key, octaves).in_audio


@pytest.mark.parametrize("octaves", [1, -1])
@pytest.mark.parametrize("reaction", ["follows", "slurs", "plucks", "ignores"])
def test_it_is_found_whatever_the_tracker_does(analyzed, reaction, octaves):
    def event(kind, seconds, semitone, pitch):
        at = round(seconds * RATE)
        return NoteEvent(kind, 0, at, at, semitone, pitch, -14, reaction == "slurs", 0, 0)

    wrong = 57 if reaction == "ignores" else 57 + 12 * octaves
    events = [event(START, 0.2, 57, 57), event(UPDATE, 0.595, 57, 57)]
    for seconds, before, after in zip(JUMP_S, (57, wrong), (wrong, 57), strict=True):
        if reaction in ("slurs", "plucks"):
            events += [event(END, seconds, before, before), event(START, seconds, after, after)]
        else:
            events.append(event(UPDATE, seconds, 57, after))
    take = analyzed(jumping(57, octaves))
    tracked = tracked_notes([*events, event(END, 1.3, 57, 57)], RATE)
    recording = dataclasses.replace(take.recording, tracked=list(tracked))
    notes = [measure_note(recording, each, take.config) for each in find_passages(recording)]
    assert assert_one_jump(notes, 57, octaves).tracked == (reaction != "ignores")


def test_plucked_octaves_and_a_pull_off_are_notes(analyzed):
    plucks = [Pluck(0.2 + 0.25 * n, 0.22, key) for n, key in enumerate([45, 57, 45])]
    take = analyzed(render([*plucks, Pluck(1.2, 0.6, 62, moves=(Move(0.3, 50),))], RATE))
    assert [note.key for note in take.notes] == [45, 57, 45, 62, 50]
    assert take.octave_errors == 0


def test_a_note_that_starts_sharp_settles_slowly(analyzed):
    sharp = Pluck(0.2, 0.8, 57.45, moves=(Move(0, 57, over_s=0.2),))
    slow, quick = analyzed(render([sharp, Pluck(1.2, 0.5, 57)], RATE)).notes
    assert slow.settling_ms == pytest.approx(93, abs=10)  # when it passes 25 cents
    assert slow.flags == ["slow"]
    assert quick.settling_ms < 25


def test_harmonic_levels_are_those_of_the_sines():
    phase = 2 * np.pi * 900 * np.arange(1200) / 8000
    levels = harmonic_levels(0.1 * np.sin(phase) + 0.01 * np.sin(3 * phase), 8000, 900)
    assert (levels[0], levels[2]) == pytest.approx((-20, -40), abs=0.1)
    assert levels[1] < -90
    assert levels[4:] == [None, None]


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_heard_between_the_notes(analyzed, riff_audio, mains_hz):
    hum = 1e-3 * np.sin(2 * np.pi * mains_hz * np.arange(len(riff_audio)) / RATE)
    take = analyzed(riff_audio + hum)
    assert take.background.hum == (mains_hz, pytest.approx(-60, abs=2))
    assert take.background.noise_floor_db == pytest.approx(-60, abs=2)
    assert f"{mains_hz} Hz" in " ".join(advise(take))


def test_hiss_and_clipping_are_reported(analyzed, riff_audio):
    hiss = np.random.default_rng(0).uniform(-1e-3, 1e-3, len(riff_audio))
    take = analyzed(np.clip(4 * riff_audio + hiss, -1, 1))
    assert take.background.noise_floor_db == pytest.approx(-60, abs=2)
    assert take.background.hum is None
    assert any(start <= 2.01 <= end for start, end in take.background.clipped_s)
    assert "clips" in advise(take)[0]


def test_a_wave_cut_flat_below_full_scale_is_clipped_and_a_sine_is_not(analyzed, riff_audio):
    assert analyzed(np.clip(riff_audio, -0.2, 0.2)).background.clipped_samples > 0
    assert analyzed(0.5 * np.sin(0.03 * np.arange(RATE))).background.clipped_samples == 0


def test_the_played_channel_is_the_one_measured(analyzed, riff_audio):
    take = analyzed(np.column_stack([0 * riff_audio, riff_audio]))
    assert take.stability > 0.95


@pytest.mark.parametrize("frames", [0, 1, 100, RATE])
@pytest.mark.parametrize("value", [0, 0.5, np.nan, np.inf, 1e30])
def test_audio_with_nothing_in_it_has_no_notes(analyzed, frames, value):
    figures = json.loads("".join(as_json(analyzed(np.full(frames, value, np.float32)))))
    assert figures["notes"] == []
    assert figures["advice"][0].startswith("No notes")


def test_a_divided_pickup_is_measured_string_by_string(analyzed):
    strings = [render([Pluck(0.2, 0.6, pitch)], RATE) for pitch in (67.1, 59.9)]
    take = analyzed(
        np.column_stack(strings), audio={"channel": [1, 2]}, tracking={"tuning": [64, 59]}
    )
    notes = sorted(take.notes, key=lambda note: note.string)
    assert [note.key for note in notes] == [67, 60]
    assert [note.parts.detune for note in notes] == pytest.approx([10, -10], abs=1)
