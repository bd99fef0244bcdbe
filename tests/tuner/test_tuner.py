"""The tuner's accuracy and steadiness on synthesized tones, and its dial."""

import click
import numpy as np
import pytest

from midiconv.analysis.needle import Needle, Reading
from midiconv.analysis.tones import RecentAudio, Tone
from midiconv.config.profiles import PROFILES
from midiconv.demo.string import Pluck, render
from midiconv.notes import parse_note
from midiconv.tuner.dial import dial_line, plain_line
from tests.support.strings import hertz, hum, noise, partials, with_bleed
from tests.support.takes import RATE

LENGTH_S = 1.5
STIFFNESS = 3e-4  # the twelfth partial is 36 cents sharp


def sine(pitch, rate=RATE):
    return 0.2 * np.sin(2 * np.pi * hertz(pitch) * np.arange(round(LENGTH_S * rate)) / rate)


def string(pitch):
    return render([Pluck(0, LENGTH_S, pitch)], RATE)[: round(LENGTH_S * RATE)]


def stiff(pitch):
    """Held, because a plucked string at a whistle's pitch dies within half a second."""
    ratios = {n: n * np.sqrt((1 + STIFFNESS * n**2) / (1 + STIFFNESS)) for n in range(1, 13)}
    audible = {n: ratio for n, ratio in ratios.items() if ratio * hertz(pitch) < RATE / 2}
    return sum(sine(pitch + 12 * np.log2(ratio)) / n for n, ratio in audible.items())


def noisy_string(pitch):
    return string(pitch) + noise(LENGTH_S, -50)


def noisy_sine(pitch):
    return sine(pitch) + noise(LENGTH_S, -24)


def readings(audio, notes=(23, 108), concert_pitch_hz=440, rate=RATE):
    """One for each tenth of a second."""
    audio = audio.reshape(len(audio), -1).astype(np.float32)
    recent, needle = RecentAudio(rate, audio.shape[1]), Needle(concert_pitch_hz, *notes)
    shown = []
    for start in range(0, len(audio), rate // 10):
        recent.push(audio[start : start + rate // 10])
        tone = recent.tone(range(1, audio.shape[1] + 1), -66)
        shown.append(needle.read(tone.hz, start / rate))
    return shown


def errors_cents(shown, pitch):
    """From 0.6 s after the pluck. No other note may show before that, either."""
    assert {reading.key for reading in shown if reading} == {round(pitch)}
    return np.array([100 * (r.key - pitch) + r.cents for r in shown[5:]])


@pytest.mark.parametrize(
    ("profile", "sound"),
    [(profile, sound) for profile in PROFILES for sound in (sine, stiff, noisy_sine)]
    + [(name, sound) for name in PROFILES if name != "whistle" for sound in (string, noisy_string)],
)
def test_a_held_tone_is_steady_and_within_a_cent(profile, sound):
    notes = [parse_note(PROFILES[profile][f"tracking.{end}_note"]) for end in ("lowest", "highest")]
    for pitch in (notes[0] - 0.31, sum(notes) // 2 + 0.07, notes[1] + 0.43):
        errors = errors_cents(readings(sound(pitch), notes), pitch)
        assert np.abs(errors).max() < 1
        assert np.ptp(errors) < 1


@pytest.mark.parametrize("rate", [16_000, 44_100, 96_000])
@pytest.mark.parametrize("concert_pitch_hz", [380, 432, 500])
@pytest.mark.parametrize("key", [23, 108])
def test_any_concert_pitch_and_rate(key, concert_pitch_hz, rate):
    audio = sine(key + 12 * np.log2(concert_pitch_hz / 440), rate)
    shown = readings(audio, concert_pitch_hz=concert_pitch_hz, rate=rate)
    assert np.abs(errors_cents(shown, key)).max() < 1


@pytest.mark.parametrize("strengths", [[0, 1, 0.7, 0.5], [0.1, 1, 0.1], [0.1, 0.1, 1, 0.1]])
def test_a_weak_fundamental_still_names_the_note(strengths):
    audio = 0.1 * partials(hertz(40.1), LENGTH_S, strengths)
    assert np.abs(errors_cents(readings(audio), 40.1)).max() < 1


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("key", [28, 38, 40, 43])
def test_hum_does_not_pass_for_a_lower_fundamental(key, mains_hz):
    audio = string(key) + hum(mains_hz, LENGTH_S, -50)
    assert np.abs(errors_cents(readings(audio), key)).max() < 1


def test_a_divided_pickup_shows_its_loudest_string():
    strings = np.zeros((round(LENGTH_S * RATE), 6))
    strings[:, 4], strings[:, 0] = string(45.12), 0.2 * string(64)
    assert np.abs(errors_cents(readings(with_bleed(strings)), 45.12)).max() < 1


def test_noise_hum_and_broken_samples_show_no_note():
    for audio in (noise(1, -10), hum(50, 1, -40), np.full(RATE, np.nan), np.full(RATE, 0.5)):
        assert not any(readings(audio, (38, 88)))


def test_the_note_changes_with_nothing_between_and_then_goes():
    shown = readings(np.concatenate([string(40), string(45), np.zeros(2 * RATE)]))
    assert list(dict.fromkeys(reading.key for reading in shown if reading)) == [40, 45]
    assert shown[-1] is None


def test_the_name_holds_midway_between_notes():
    needle = Needle(440, 38, 88)
    shown = [needle.read(hertz(57.48 + 0.04 * (i // 5 % 2)), i / 10) for i in range(30)]
    assert {reading.key for reading in shown if reading} == {57}


def test_the_dial_fits_and_keeps_its_columns():
    shown = [None, Reading(40, 0, 82), Reading(61, -54.9, 270), Reading(61, 54.9, 280)]
    for columns in range(130):
        lines = [dial_line(r, Tone(1, db, 12), columns) for r in shown for db in (-180, -9, 3)]
        (width,) = {len(click.unstyle(line)) for line in lines}
        assert width <= columns


@pytest.mark.parametrize(("cents", "mark"), [(-1.2, "#|"), (0.9, "-#-"), (1.2, "|#")])
def test_only_a_note_in_tune_is_on_the_centre(cents, mark):
    line = dial_line(Reading(40, cents, 82), Tone(82, -20, 1), 77)
    assert mark in line
    assert ("in tune" in line) == ("|" not in line) == (abs(cents) < 1)


def test_plain_lines_keep_their_fields():
    tone = Tone(110, -20.2, 2)
    assert plain_line(Reading(45, -0.01, 110), tone) == "A2 +0.0 cents 110.00 Hz -20 dB input 2"
    assert plain_line(None, tone) == "- - cents - Hz -20 dB input 2"
