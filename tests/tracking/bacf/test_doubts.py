"""Which notes have to wait, and which must not."""

import numpy as np
import pytest

from midiconv.demo import string
from midiconv.demo.string import Move, Pluck, render
from tests.support.strings import (
    BASS,
    at_level,
    hear,
    hertz,
    keys_in,
    partials,
    times_of,
)
from tests.support.takes import RATE


@pytest.mark.parametrize("key", range(38, 46))
def test_a_smooth_low_note_does_not_start_on_an_overtone(key, monkeypatch):
    monkeypatch.setattr(string, "MAX_PARTIALS", 3)
    for start_s in np.linspace(0.3, 0.301, 12, endpoint=False):
        assert keys_in(render([Pluck(start_s, 0.15, key)], RATE)) == [key]


@pytest.mark.parametrize("key", [40, 45, 57, 69])
@pytest.mark.parametrize("softer_db", [8, 12])
def test_a_soft_stroke_after_a_loud_one_is_a_note(key, softer_db):
    loud = at_level(partials(hertz(key), 0.6, [1, 0.6, 0.4, 0.2]), -12)
    soft = at_level(np.roll(loud, round(0.3 * RATE / hertz(key))), -12 - softer_db)
    struck = np.clip((times_of(loud) - 0.3) / 0.008, 0, 1)
    assert keys_in(np.pad(loud + struck * (soft - loud), (RATE // 2, 0))) == [key, key]


@pytest.mark.parametrize(("key", "at_s", "drop"), [(28, 0.365, 1), (28, 0.365, 2), (33, 0.38, 1)])
def test_a_finger_that_upsets_the_wave_as_it_lifts_is_no_stroke(key, at_s, drop):
    moves = (Move(at_s, key - drop, 0.01), Move(at_s + 0.012, key, 0.01))
    assert keys_in(render([Pluck(0.5, 0.4, key, moves=moves)], RATE), BASS) == [key]


@pytest.mark.parametrize("key", [28, 33])
def test_a_flat_bass_string_is_hardly_later_than_one_in_tune(key):
    (in_tune,) = hear(render([Pluck(0.3, 0.4, key)], RATE), BASS)
    (flat,) = hear(render([Pluck(0.3, 0.4, key - 0.3)], RATE), BASS)
    assert flat.key == key
    assert flat.start_s < in_tune.start_s + 0.0065
