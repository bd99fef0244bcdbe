import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from midiconv.tracking.events import START
from tests.support.takes import RATE
from tests.tracking.decoder.hearing import OPEN_C, hear, keys_of, pitch_at, strum, tracker_for


@pytest.mark.parametrize("chords", [False, True])
def test_a_ghost_is_dropped_and_the_key_is_the_settled_one(chords):
    """A hard pluck that slaps the frets sounds a fret sharp, for long enough to be played live."""
    audio = render([Pluck(0.3, 0.5, 65, moves=(Move(0.015, 64, 0.02),))], RATE)
    assert hear(audio, chords=chords)[0].key == 65
    (note,) = hear(audio, chords=chords, hindsight=True)
    assert note.key == 64 and note.played_s == pytest.approx(0.3, abs=0.03)


def test_each_note_of_a_strum_starts_on_its_attack():
    plucks = strum(OPEN_C, gap_s=0.025)
    notes = sorted(hear(render(plucks, RATE), hindsight=True), key=lambda note: note.key)
    assert keys_of(notes) == list(OPEN_C)
    assert [n.played_s for n in notes] == pytest.approx([p.start_s for p in plucks], abs=0.01)


def test_fast_repeats_are_all_there():
    audio = render([Pluck(0.3 + 0.065 * n, 0.06, 52) for n in range(12)], RATE)
    assert keys_of(hear(audio, chords=False, hindsight=True)) == [52] * 12


def test_a_bend_is_not_moved_in_time():
    pluck = Pluck(0.3, 1, 62, moves=(Move(0.3, 64, 0.3),))
    (note,) = hear(render([pluck], RATE), chords=False, hindsight=True)
    times = np.arange(0.1, 0.9, 0.01)
    assert pitch_at(note, 0.3 + times) == pytest.approx(pluck.contour(times), abs=0.1)


def test_the_look_ahead_is_bounded():
    audio, tracker = render(strum(OPEN_C, length_s=2), RATE), tracker_for(hindsight=True)
    events = tracker.process(audio[: round(0.55 * RATE)])
    assert sorted(event.semitone for event in events if event.kind == START) == list(OPEN_C)


@pytest.mark.parametrize("key", [48, 55, 60, 67])
def test_a_faint_echo_of_the_pluck_is_no_second_stroke(key):
    dry = render([Pluck(0.3, 2.5, key)], RATE)
    for delay_s in (0.3, 0.41, 0.53, 0.7):
        echo = 0.1 * np.pad(dry, (int(delay_s * RATE), 0))[: len(dry)]
        assert keys_of(hear(dry + echo, chords=False, hindsight=True)) == [key]
