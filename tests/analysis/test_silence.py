import numpy as np
import pytest

from midiconv.analysis.hum import find_hum
from midiconv.analysis.levels import SILENCE_DB, clipped_samples, noise_floor_db, peak_db
from tests.support.strings import add, at_level, noise, partials
from tests.support.takes import RATE


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("drift_hz", [-0.2, 0, 0.13])
def test_hum_is_named_and_measured_within_half_a_decibel(mains_hz, drift_hz):
    sine = at_level(partials(mains_hz + drift_hz, 2, [1]), -62)
    found = find_hum(sine + noise(2, -55), RATE)
    assert found == (mains_hz, pytest.approx(-62, abs=0.5))


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_buzz_with_no_fundamental_is_hum(mains_hz):
    buzz = at_level(partials(mains_hz, 2, [0, 1, 0, 0.5, 1, 1]), -50)
    assert find_hum(buzz + noise(2, -70), RATE).mains_hz == mains_hz


def test_hiss_silence_and_scraps_are_not_hum():
    for audio in [*(noise(2, -50, seed) for seed in range(20)), np.zeros(RATE), np.zeros(0)]:
        assert find_hum(audio, RATE) is None


def test_the_floor_ignores_an_offset_a_bump_and_a_broken_sample():
    hiss = noise(2, -60)
    spoiled = add(hiss, 1, noise(0.1, -20)) + 0.1
    spoiled[5] = np.nan
    assert noise_floor_db(spoiled, RATE) == pytest.approx(noise_floor_db(hiss, RATE), abs=1)
    assert -64 < noise_floor_db(hiss, RATE) < -60


def test_nothing_has_the_lowest_level():
    assert peak_db(np.zeros(9)) == noise_floor_db(np.zeros(0), RATE) == SILENCE_DB


def test_clipping_counts_both_polarities():
    assert clipped_samples(np.array([0.99, 1, -1, 32767 / 32768, np.nan])) == 3
