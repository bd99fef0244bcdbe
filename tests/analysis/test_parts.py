import numpy as np
import pytest

from midiconv.analysis.parts import find_vibrato, split
from midiconv.analysis.series import FRAME_RATE_HZ

TIMES = np.arange(int(1.3 * FRAME_RATE_HZ)) / FRAME_RATE_HZ


@pytest.mark.parametrize("length", [1, 2, 3, 10, 500])
def test_the_parts_add_up_to_any_curve(length):
    cents = np.random.default_rng(length).normal(0, 30, length).cumsum()
    assert sum(split(cents)) == pytest.approx(cents, abs=1e-9)


def test_a_steady_slope_is_all_envelope_to_its_very_ends():
    parts = split(150 * TIMES)
    assert np.abs(parts.vibrato).max() < 1e-6
    assert np.abs(parts.fluctuation).max() < 1e-6


@pytest.mark.parametrize("phase", np.arange(0, 6, 0.75))
def test_the_ends_do_not_ring_wherever_the_vibrato_is_cut(phase):
    course, swing = 10 - 20 * TIMES, 30 * np.sin(2 * np.pi * 5.5 * TIMES + phase)
    parts = split(course + swing)
    assert np.abs(parts.detune + parts.envelope - course).max() < 1.5
    assert np.abs(parts.vibrato - swing).max() < 2
    assert np.abs(parts.fluctuation).max() < 1


def test_fast_flutter_is_fluctuation():
    flutter = 5 * np.sin(2 * np.pi * 45 * TIMES)
    parts = split(flutter)
    assert np.abs(parts.fluctuation - flutter)[10:-10].max() < 0.5
    assert find_vibrato(parts.vibrato) is None


@pytest.mark.parametrize("over_s", [0.05, 0.1, 0.25, 0.5])
def test_a_bend_is_neither_vibrato_nor_detune(over_s):
    parts = split(7 + 100 * (1 - np.cos(np.pi * np.clip((TIMES - 0.3) / over_s, 0, 1))))
    assert find_vibrato(parts.vibrato) is None
    assert parts.detune == pytest.approx(7, abs=1)
    assert parts.envelope[-1] == pytest.approx(200, abs=5)
