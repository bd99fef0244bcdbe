"""What hands do besides plucking cleanly: slides, dives, tremolo, harmonics and swells."""

import numpy as np
import pytest

from midiconv import Converter, load_config
from midiconv.demo.string import Move, Pluck, render
from tests.support.strings import add, at_level, hear, hertz, keys_in, noise, partials, times_of
from tests.support.takes import RATE


def slide(start, end, fret_s):
    step = 1 if end > start else -1
    frets = range(start + step, end + step, step)
    moves = tuple(Move(0.2 + fret_s * i, fret, 0.008) for i, fret in enumerate(frets))
    return render([Pluck(0.3, 0.8, start, moves=moves)], RATE)


def messages_of(audio, **overrides):
    converter = Converter(RATE, config=load_config(overrides=overrides))
    return converter.feed(audio.astype(np.float32)) + converter.finish()


def note_ons(messages):
    return [message for message in messages if message.type == "note_on"]


SLIDES = [(45, 50), (49, 42), (57, 59), (64, 71), (76, 69)]


@pytest.mark.parametrize(("start", "end"), SLIDES)
@pytest.mark.parametrize("fret_s", [0.012, 0.02, 0.035])
def test_a_slide_lands_on_the_fret_where_the_hand_stops(start, end, fret_s):
    notes = hear(slide(start, end, fret_s))
    assert (notes[0].key, notes[-1].key) == (start, end)
    assert notes[-1].start_s < 0.5 + fret_s * abs(end - start) + 0.05
    assert all(note.legato for note in notes[1:])


@pytest.mark.parametrize(("start", "end"), SLIDES)
@pytest.mark.parametrize("fret_s", [0.012, 0.02, 0.035])
def test_a_slide_on_a_piano_sounds_each_fret_once_at_most(start, end, fret_s):
    keys = [m.note for m in note_ons(messages_of(slide(start, end, fret_s), preset="piano"))]
    assert keys == sorted(set(keys), reverse=end < start)
    assert keys[-1] == end


@pytest.mark.parametrize("key", [36, 40, 55])
def test_a_dive_is_followed_an_octave_down_and_back(key):
    pluck = Pluck(0.3, 1.8, key, moves=(Move(0.2, key - 12, 0.6), Move(1.0, key, 0.6)))
    (note,) = hear(render([pluck], RATE))
    times, pitches = np.array([point for point in note.curve if point[0] < 2.1]).T
    assert note.end_s > 2.1
    assert np.interp(1.28, times, pitches) == pytest.approx(key - 12, abs=0.05)
    one_period_behind = 0.1 + 30 / hertz(key - 12)  # at up to 30 semitones a second
    assert np.abs(pitches - pluck.contour(times - 0.3)).max() < one_period_behind


@pytest.mark.parametrize("key", [40, 45, 57, 71])
@pytest.mark.parametrize("stroke_s", [0.065, 0.083])
def test_every_stroke_of_a_tremolo_is_a_note(key, stroke_s):
    """Up and down strokes push the string opposite ways, and leave no gap in the level."""
    audio = np.zeros(round(1.2 * RATE))
    for i, level_db in enumerate([-12, -16, -13, -18, -12, -12, -17, -14]):
        stroke = render([Pluck(0, stroke_s - 0.003, key, level_db)], RATE)
        audio = add(audio, 0.3 + stroke_s * i, stroke * (-1) ** i)
    assert keys_in(audio) == [key] * 8


@pytest.mark.parametrize("key", [45, 55])
@pytest.mark.parametrize(("parts", "step"), [(2, 12), (3, 19), (4, 24)])
def test_a_touched_harmonic_is_a_note(key, parts, step):
    strengths = [1, 0.9, 0.8, 0.7, 0.4, 0.3, 0.2, 0.2]
    whole = partials(hertz(key), 1, strengths)
    left = partials(hertz(key), 1, [s * (n % parts == 0) for n, s in enumerate(strengths, 1)])
    untouched = np.exp(-np.maximum(times_of(whole) - 0.4, 0) / 0.006)
    notes = hear(np.pad(at_level(left + untouched * (whole - left), -10), (RATE // 2, 0)))
    assert [(note.key, note.legato) for note in notes] == [(key, False), (key + step, True)]
    assert notes[1].start_s < 0.96


@pytest.mark.parametrize("key", [40, 48, 57])
@pytest.mark.parametrize("off", [-0.45, 0.9])
def test_a_hard_pluck_whose_first_cycle_is_out_is_the_fretted_key(key, off):
    period_s = 1 / hertz(key)
    pluck = Pluck(0.3, 0.5, key + off, -3, (Move(period_s, key + 0.1, period_s / 2),))
    notes = hear(render([pluck], RATE))
    assert notes[-1].key == key
    assert notes[-1].start_s < 0.37
    assert key - 1 not in [note.key for note in notes]


@pytest.mark.parametrize("key", [38, 43, 57, 72])
@pytest.mark.parametrize("rise_s", [0.15, 0.6])
def test_a_swell_can_be_heard_and_the_envelope_still_draws_it(key, rise_s):
    audio = render([Pluck(0.3, 1.2, key, -8)], RATE)
    audio = audio * np.clip((times_of(audio) - 0.35) / rise_s, 0, 1) ** 2
    messages = messages_of(add(audio, 0, noise(2, -80)), **{"controllers.envelope": 2})
    (note,) = note_ons(messages)
    envelope = [m.value for m in messages if m.type == "control_change" and m.control == 2]
    assert (note.note, note.velocity >= 40) == (key, True)
    assert max(envelope) > envelope[0] + 30


def test_a_swell_that_rises_slowly_out_of_hiss_can_be_heard():
    audio = render([Pluck(0.3, 1.5, 57, -6)], RATE)
    swell = 10 ** (np.clip(times_of(audio) - 1.2, -1, 0) * 80 / 20)
    (note,) = note_ons(messages_of(add(audio * swell, 0, noise(2, -66))))
    assert note.velocity >= 40


def test_a_soft_pluck_is_no_swell():
    plucks = [Pluck(0.3 + 0.4 * i, 0.3, key, -40) for i, key in enumerate([40, 52, 64, 76])]
    velocities = [note.velocity for note in note_ons(messages_of(render(plucks, RATE)))]
    assert velocities == pytest.approx([11] * 4, abs=3)
