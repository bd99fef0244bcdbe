import dataclasses

import numpy as np
import pytest

from midiconv.analysis.comparison import compare
from midiconv.demo.riff import riff
from midiconv.demo.string import Pluck, render
from tests.support.takes import RATE, RIFF_KEYS


def moved(pluck, semitones, delay_s):
    moves = tuple(dataclasses.replace(move, pitch=move.pitch + semitones) for move in pluck.moves)
    start_s, pitch = pluck.start_s + delay_s, pluck.pitch + semitones
    return dataclasses.replace(pluck, start_s=start_s, pitch=pitch, moves=moves)


@pytest.mark.parametrize(
    ("interval", "delay_s", "rate"), [(0, 0.0, RATE), (7, 0.31, 44_100), (-12, -0.12, 22_050)]
)
def test_the_deviation_from_an_interval_is_found(analyzed, riff_audio, interval, delay_s, rate):
    other = render([moved(pluck, interval + 0.09, delay_s) for pluck in riff(38)], rate)
    comparison = compare(analyzed(riff_audio), analyzed(other, rate, interval), interval)
    assert comparison.offset_s == pytest.approx(delay_s, abs=0.003)
    deviations = [pair.deviation_cents for pair in comparison.pairs]
    assert deviations == pytest.approx([9] * len(RIFF_KEYS), abs=1)
    assert comparison.wrong_octaves == 0


def test_the_take_with_a_wrong_octave_and_a_lost_note_tracks_worse(analyzed, riff_audio):
    plucks = riff(38)
    plucks[1] = moved(plucks[1], 12, 0)
    del plucks[4]
    comparison = compare(analyzed(riff_audio), analyzed(render(plucks, RATE)))
    assert comparison.wrong_octaves == 1
    assert comparison.faults == (0, 2)
    assert comparison.verdict.better is comparison.take


def test_a_take_is_no_better_than_itself_and_better_than_silence(analyzed, riff_audio):
    take = analyzed(riff_audio)
    assert compare(take, take).verdict.better is None
    assert compare(analyzed(np.zeros(RATE)), take).verdict.better is take


def test_different_performances_get_no_verdict(analyzed, riff_audio):
    other = render([Pluck(0.2 + 0.9 * n**1.3, 0.3, 70) for n in range(6)], RATE)
    assert "one performance" in compare(analyzed(riff_audio), analyzed(other)).verdict.reason
