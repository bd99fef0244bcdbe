"""What happens to a ringing note, or beside it, starts no other."""

import numpy as np
import pytest

from midiconv.demo.string import Pluck, render
from tests.support.strings import (
    BASS,
    add,
    at_level,
    hertz,
    hum,
    keys_in,
    noise,
    partials,
    times_of,
)
from tests.support.takes import RATE

KEYS = [42, 51, 63, 76]


def ringing(key, level_db=-12):
    return render([Pluck(0.3, 1.5, key, level_db)], RATE)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("rate_hz", [5, 9])
def test_an_amplifiers_tremolo_strikes_no_note_again(key, rate_hz):
    audio = ringing(key)
    gain = 0.6 + 0.4 * np.cos(2 * np.pi * rate_hz * (times_of(audio) - 0.3))
    assert keys_in(audio * gain) == [key]


@pytest.mark.parametrize("key", KEYS)
def test_a_chorus_strikes_no_note_again(key):
    audio = ringing(key)
    times = times_of(audio)
    delay_s = 0.015 + 0.003 * np.sin(2 * np.pi * 0.9 * times)
    assert keys_in(audio + 0.7 * np.interp(times - delay_s, times, audio)) == [key]


@pytest.mark.parametrize("key", KEYS)
def test_a_fading_note_whose_level_jumps_is_one_note(key):
    """A compressor that lets go, or a fret that buzzes, lifts the same wave."""
    audio = ringing(key)
    gain = np.interp(times_of(audio) % 0.4, [0, 0.2, 0.206, 0.4], [1, 0.5, 1, 1])
    assert keys_in(audio * gain) == [key]


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("key", [31, 35, 43, 47])
def test_a_long_note_that_sinks_into_hum_is_one_note(key, mains_hz):
    tone = at_level(partials(hertz(key), 4, [1, 0.5, 0.3, 0.1], [0.9, 1.2, 1.5, 2]), -14)
    assert keys_in(add(hum(mains_hz, 5, -42), 0.6, tone), BASS) == [key]


@pytest.mark.parametrize("key", KEYS)
def test_a_click_that_leaks_in_is_no_note(key):
    audio = np.pad(ringing(key), (0, RATE))
    for beat_s in np.arange(0.5, 3, 0.25):
        audio = add(audio, beat_s, at_level(partials(1000, 0.05, [1], [100]), -36))
    assert keys_in(add(audio, 0, noise(3, -80))) == [key]


@pytest.mark.parametrize("top_hz", [700, 1100])
def test_a_finger_that_squeaks_along_the_string_is_no_note(top_hz):
    arc = np.sin(np.linspace(0, np.pi, round(0.14 * RATE)))
    phase = 2 * np.pi * np.cumsum(top_hz * (0.4 + 0.6 * arc)) / RATE
    squeak = at_level(arc**2 * (np.sin(phase) + 0.4 * np.sin(2 * phase)), -28)
    audio = render([Pluck(0.3, 0.3, 45, -8), Pluck(1.0, 0.3, 52, -8)], RATE)
    assert keys_in(add(audio, 0.75, squeak)) == [45, 52]
