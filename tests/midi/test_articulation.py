import mido
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midiconv.config.schema import Config, MidiConfig
from midiconv.midi.articulation import Articulator
from midiconv.midi.transcript import transcribe
from midiconv.midi.velocity import velocity
from midiconv.tracking.events import END, START, UPDATE, NoteEvent
from tests.support.takes import RATE, assert_left_at_rest, keys


def note(semitone, pitches, time=0, level_db=-20.0):
    kinds = [START, *[UPDATE] * (len(pitches) - 1), END]
    return [
        NoteEvent(kind, 0, time + i, time + i, semitone, pitch, level_db, False, 0.0, 0.0)
        for i, (kind, pitch) in enumerate(zip(kinds, [*pitches, pitches[-1]], strict=True))
    ]


def articulator(**settings):
    return Articulator(Config(midi=MidiConfig(**settings)), RATE)


def parsed(timed):
    return [mido.Message.from_bytes(message) for _, _, message in timed]


def heard(events, bend_range=2):
    timed = articulator(bend_range=bend_range).play(events)
    return transcribe([(time, message) for time, _, message in timed], bend_range)


def test_the_greeting_sets_the_bend_range_and_centres_the_bend():
    greeting = articulator(bend_range=12, channel=2).greeting()
    assert b"".join(greeting).hex(" ", 3) == "b16500 b16400 b1060c b12600 b1657f b1647f e10040"


def test_a_sharp_attack_keeps_the_fretted_key_and_bends_first():
    bend, on, off = parsed(articulator().play(note(40, [40.6])))
    assert bend.pitch == round(0.6 * 4096)
    assert (on.type, on.note, off.type, off.note) == ("note_on", 40, "note_off", 40)


def test_no_note_starts_with_the_last_notes_bend():
    first, second = heard(note(60, [60, 61.5]) + note(64, [64], time=10))
    assert (first.bends, second.bends) == ([0, 1.5], [0])


def test_the_release_keeps_its_bend():
    assert parsed(articulator().play(note(60, [60, 61.5])))[-1].type == "note_off"


def test_a_whole_tone_bend_that_overshoots_stays_one_note():
    (only,) = heard(note(60, [60, 61, 62, 62.3, 62.45, 62]))
    assert max(only.bends) == pytest.approx(2, abs=0.001)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_bend_past_the_range_moves_to_the_next_key(direction):
    first, second = heard(note(60, 60 + direction * np.linspace(0, 3, 100)))
    assert (first.key, second.key) == (60, 60 + 3 * direction)
    assert second.start_s == first.end_s
    assert second.bends[-1] == pytest.approx(0, abs=0.01)


def test_bends_are_thinned_to_a_cent():
    (slow,) = heard(note(60, np.linspace(60, 61, 2000)))
    assert 95 <= len(slow.bends) <= 105
    assert np.diff(slow.bends).max() < 0.011
    (steady,) = heard(note(60, [60, 60.004, 59.996] * 50))
    assert steady.bends == [0]


def test_the_range_is_announced_again_behind_the_first_note_after_a_rest():
    events = note(60, [60]) + note(62, [62], time=RATE) + note(64, [64], time=5 * RATE)
    kinds = [message.type for message in parsed(articulator().play(events))]
    assert kinds == [*["note_on", "note_off"] * 2, "note_on", *["control_change"] * 6, "note_off"]


def test_velocity_follows_the_configured_levels():
    player = articulator(velocity_soft_db=-50, velocity_hard_db=-30)
    events = [event for db in (-50, -40, -30, 0) for event in note(60, [60], level_db=db)]
    messages = parsed(player.play(events))
    assert [m.velocity for m in messages if m.type == "note_on"] == [24, 72, 120, 127]


def test_velocity_rises_with_level_and_is_never_a_note_off():
    velocities = [velocity(db, -36, -5) for db in range(-140, 20)]
    assert velocities == sorted(velocities)
    assert (velocities[0], velocities[-1]) == (1, 127)


@given(
    notes=st.lists(st.tuples(st.integers(21, 108), st.lists(st.floats(-14, 14))), min_size=1),
    bend_range=st.integers(1, 96),
    cut=st.integers(1, 30),
)
def test_stopping_anywhere_leaves_no_note_and_no_bend(notes, bend_range, cut):
    events = [e for key, bends in notes for e in note(key, [key + b for b in [0, *bends]])]
    player = articulator(bend_range=bend_range)
    messages = parsed(player.play(events[:cut]) + player.rest(1000))
    assert keys(messages)[0] == notes[0][0]
    assert_left_at_rest(messages)
