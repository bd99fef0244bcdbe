"""What is played is found: plucks, repeats, legato, bends and swells."""

import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from tests.support.strings import BASS, GUITAR, add, hear, hertz, keys_in, noise, times_of
from tests.support.takes import RATE


@pytest.mark.parametrize("string", [GUITAR, BASS], ids=["guitar", "bass"])
def test_every_fret_is_right_prompt_and_in_tune(string):
    frets = range(string.lowest_semitone, string.highest_semitone + 1)
    plucks = [Pluck(0.3 + 0.4 * i, 0.3, key) for i, key in enumerate(frets)]
    notes = hear(render(plucks, RATE), string)
    assert [note.key for note in notes] == list(frets)
    for note, pluck in zip(notes, plucks, strict=True):
        period_s = 1 / hertz(note.key)
        assert period_s < note.start_s - pluck.start_s < 2 * period_s + 0.008
        assert note.played_s == pytest.approx(pluck.start_s, abs=0.003)
        assert 0 < note.end_s - (pluck.start_s + pluck.length_s) < period_s + 0.02
        assert np.median([pitch for _, pitch in note.curve]) == pytest.approx(note.key, abs=0.03)


@pytest.mark.parametrize("key", [40, 52, 64, 76])
@pytest.mark.parametrize("step", [-5, -2, -1, 1, 2, 3, 7])
def test_a_hammer_on_or_pull_off_is_a_legato_note(key, step):
    start = key + 5
    notes = hear(render([Pluck(0.3, 0.6, start, moves=(Move(0.3, start + step),))], RATE))
    assert [(note.key, note.legato) for note in notes] == [(start, False), (start + step, True)]
    assert notes[1].start_s - 0.6 < 2 / hertz(key) + 0.02


def test_a_pull_off_may_drop_an_octave():
    assert keys_in(render([Pluck(0.3, 0.6, 62, moves=(Move(0.3, 50),))], RATE)) == [62, 50]


@pytest.mark.parametrize("key", [43, 57, 76])
@pytest.mark.parametrize("over_s", [0.08, 0.3])
def test_a_bend_is_followed_and_starts_no_note(key, over_s):
    pluck = Pluck(0.3, 1.0, key, moves=(Move(0.2, key + 2, over_s),), vibrato_cents=25)
    (note,) = hear(render([pluck], RATE))
    times, pitches = np.array([point for point in note.curve if 0.35 < point[0] < 1.3]).T
    assert np.percentile(np.abs(pitches - pluck.contour(times - 0.3)), 90) < 0.1


@pytest.mark.parametrize("key", [40, 55, 72])
@pytest.mark.parametrize("levels_db", [(-14, -14, -14), (-10, -14, -18)], ids=["even", "softer"])
def test_each_repeat_is_a_note(key, levels_db):
    plucks = [Pluck(0.3 + 0.09 * i, 0.075, key, level) for i, level in enumerate(levels_db)]
    assert keys_in(render(plucks, RATE)) == [key] * 3


def test_a_note_is_found_over_a_string_that_still_rings():
    assert keys_in(render([Pluck(0.3, 0.8, 55), Pluck(0.6, 0.5, 60)], RATE)) == [55, 60]


def test_a_volume_swell_is_a_note():
    audio = render([Pluck(0.3, 1.5, 57, -6)], RATE)
    swell = 10 ** (np.clip(times_of(audio) - 1.0, -1, 0) * 100 / 20)
    assert keys_in(add(audio * swell, 0, noise(2, -70))) == [57]


def test_playing_goes_on_after_a_note_is_lost_in_noise():
    audio = render([Pluck(0.3, 0.3, 50), Pluck(0.75, 0.5, 57)], RATE)
    assert keys_in(add(audio, 0.61, noise(0.2, -6))) == [50, 57]


def test_a_note_on_the_first_sample_is_found():
    assert keys_in(render([Pluck(0.0, 0.4, 52)], RATE)) == [52]


def test_the_reported_level_is_the_plucks():
    levels = [-48, -36, -24, -12, -2]
    plucks = [Pluck(0.3 + 0.5 * i, 0.3, 52, level) for i, level in enumerate(levels)]
    heard = [note.level_db for note in hear(render(plucks, RATE))]
    assert heard == pytest.approx(levels, abs=2)


def test_the_gate_opens_and_closes_at_its_two_levels():
    gate = {"gate_open_db": -30, "gate_close_db": -40}
    assert keys_in(render([Pluck(0.3, 0.5, 57, -34)], RATE), **gate) == []
    audio = render([Pluck(0.3, 4, 57, -24)], RATE)
    (note,) = hear(audio, **gate)
    left = np.abs(audio[round(note.end_s * RATE) :]).max()
    assert 20 * np.log10(left) == pytest.approx(-40, abs=2)


def test_the_response_trades_time_for_certainty():
    audio = add(render([Pluck(0.3, 0.3, 57)], RATE), 0.3, noise(0.015, -20))
    fast, balanced, careful = (
        hear(audio, response=response) for response in ("fast", "balanced", "careful")
    )
    assert [note.key for note in fast + balanced + careful] == [57] * 3
    assert fast[0].start_s < balanced[0].start_s < careful[0].start_s
