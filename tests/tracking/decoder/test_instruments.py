"""Chords, ringing strings and hindsight over the whole range of each instrument."""

import pytest

from midiconv.demo.string import Pluck, render
from midiconv.tracking.network.register import GUITAR, LOW, WIDE, register_for
from tests.support.takes import RATE
from tests.tracking.decoder.hearing import hear, keys_of, pitch_at, strum

BASS, SEVEN, EIGHT, LOWEST = (23, 67), (33, 88), (28, 88), (23, 88)


@pytest.mark.parametrize(
    ("span", "register", "stretch"),
    [((36, 88), GUITAR, 0), (BASS, LOW, 7), (SEVEN, WIDE, 0), (EIGHT, WIDE, 2), (LOWEST, WIDE, 7)],
)
def test_a_range_gets_the_cheapest_register_that_holds_it(span, register, stretch):
    assert register_for(*span) == (register, stretch)


def known_fault(reason):
    return pytest.mark.xfail(strict=True, reason=reason)


@pytest.mark.parametrize(("chords", "hindsight"), [(False, False), (False, True), (True, False)])
@pytest.mark.parametrize("span", [BASS, SEVEN, EIGHT, LOWEST])
def test_single_notes_from_end_to_end(span, chords, hindsight):
    lowest, highest = span
    keys = [*range(lowest, highest, 9), highest]
    audio = render([Pluck(0.3 + 0.6 * n, 0.45, key) for n, key in enumerate(keys)], RATE)
    notes = hear(audio, span=span, chords=chords, hindsight=hindsight)
    assert [note.key for note in notes] == keys
    for n, note in enumerate(notes):
        assert note.played_s == pytest.approx(0.3 + 0.6 * n, abs=0.03)


@pytest.mark.parametrize("hindsight", [False, True])
@pytest.mark.parametrize(
    ("span", "chord"),
    [
        (BASS, (28, 44)),
        (BASS, (33, 43, 49)),
        (SEVEN, (35, 45, 51)),
        (EIGHT, (30, 37, 46)),
        pytest.param(SEVEN, (35, 42, 51), marks=known_fault("it adds the root's octave")),
    ],
)
def test_a_low_chord_has_every_key_at_its_pitch(span, chord, hindsight):
    notes = hear(render(strum(chord, length_s=0.9), RATE), span=span, hindsight=hindsight)
    assert keys_of(notes) == list(chord)
    for note in notes:
        assert pitch_at(note, 0.9) == pytest.approx(note.key, abs=0.15)


def test_a_low_b_from_a_file_is_no_chord():
    assert keys_of(hear(render([Pluck(0.3, 0.45, 23)], RATE), span=BASS, hindsight=True)) == [23]


RINGING = [28, 38, 43, 47]


def heard_over_ringing_strings():
    plucks = [Pluck(0.3 + 0.4 * n, 1.8 - 0.4 * n, key, -18) for n, key in enumerate(RINGING)]
    return hear(render(plucks, RATE), span=BASS, chords=False)


def test_without_chords_a_bass_plays_the_newest_of_its_ringing_strings():
    notes = heard_over_ringing_strings()
    held = [next(n.key for n in notes if n.start_s < t < n.end_s) for t in (0.6, 1.0, 1.4, 1.8)]
    assert held == RINGING


def test_a_bass_string_that_rings_on_is_not_struck_again():
    assert [note.key for note in heard_over_ringing_strings()] == RINGING
