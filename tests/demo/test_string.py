import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from tests.support.spectrum import pitch_near
from tests.support.takes import RATE


@pytest.mark.parametrize("pitch", [23, 40, 57.3, 88])
def test_a_pluck_has_its_pitch_and_its_level(pitch):
    audio = render([Pluck(0, 1, pitch, level_db=-20)], RATE)
    assert pitch_near(audio, RATE, pitch) == pytest.approx(pitch, abs=0.02)
    assert np.abs(audio).max() == pytest.approx(0.1)


def test_a_hammer_on_changes_pitch_with_no_click_and_no_rise():
    audio = render([Pluck(0, 1, 50, moves=(Move(0.5, 52),))], RATE)
    before, after = audio[RATE // 4 : RATE // 2], audio[RATE // 2 - 1 : RATE]
    assert pitch_near(after, RATE, 50) == pytest.approx(52, abs=0.02)
    assert np.abs(after).max() < np.abs(before).max()
    assert np.abs(np.diff(after)).max() < np.abs(np.diff(before)).max()


def test_the_string_is_silent_before_the_pluck_and_after_the_mute():
    audio = render([Pluck(0.1, 0.2, 45)], RATE)
    assert not audio[: RATE // 10].any()
    assert np.abs(audio[round(0.325 * RATE) :]).max() < 1e-3
