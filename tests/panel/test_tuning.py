import pytest

from midiconv.panel.tuning import Tuning


def hear(tuning, hz, times_s, concert_pitch_hz=440):
    for now_s in times_s:
        tuning.take({"hz": hz, "concert_pitch_hz": concert_pitch_hz, "range": [36, 88]}, now_s)
    return tuning.facts["needle"]


def test_the_needle_waits_for_a_steady_note_and_outlasts_a_short_gap():
    tuning = Tuning()
    assert hear(tuning, 110, [0, 0.1]) is None
    assert hear(tuning, 110, [0.2]) == pytest.approx({"key": 45, "cents": 0, "hz": 110})
    assert hear(tuning, None, [0.3, 0.9])["key"] == 45
    assert hear(tuning, None, [1.1]) is None


def test_it_follows_a_change_of_concert_pitch_and_a_lost_input():
    tuning = Tuning()
    hear(tuning, 110, [0, 0.1, 0.2])
    assert hear(tuning, 110, [0.3, 0.4, 0.5], 432)["cents"] == pytest.approx(31.8, abs=0.1)
    tuning.take(None, 0.6)
    assert tuning.facts == {"tuner": None, "needle": None}
