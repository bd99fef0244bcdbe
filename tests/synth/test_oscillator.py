import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from tests.synth.listening import RATE, Keyboard, heard, hertz, spectrum, strongest_pitch, tone

CENT = 0.01
WAVEFORMS = ["sine", "square", "saw", "triangle"]


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_plays_the_pitch_it_is_given(waveform, rate):
    keyboard = Keyboard({"waveform": waveform}, rate=rate)
    for pitch in (40, 52.3, 63.75, 76.008, 88):
        out = keyboard.press(pitch).run(0.6)[rate // 10 :]
        assert strongest_pitch(out, rate) == pytest.approx(pitch, abs=CENT / 10)


@pytest.mark.parametrize("pitch", [40, 45.2, 51.8, 57, 64.3, 69, 75.9, 82, 88])
def test_is_within_a_cent_of_the_input(pitch):
    wave = sum(tone(n * hertz(pitch), 1, 0.1 / n) for n in (1, 2, 3))
    out = heard(np.concatenate([np.zeros(RATE // 10), wave]), {"waveform": "saw"})
    assert strongest_pitch(out[RATE // 2 :]) == pytest.approx(pitch, abs=CENT)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({}, 58.4),
        ({"midi.transpose": -12}, 46.4),
        ({"midi.mode": "chromatic"}, 58),
        ({"midi.mode": "glide"}, 58.4),
        ({"tracking.concert_pitch_hz": 432}, 58.4),
    ],
)
def test_follows_a_bend_as_the_articulation_does(other, expected):
    audio = render([Pluck(0.1, 1.4, 57, moves=(Move(0.2, 58.4, 0.2),))], RATE)
    out = heard(audio, other=other)[round(0.8 * RATE) : round(1.4 * RATE)]
    assert strongest_pitch(out) == pytest.approx(expected, abs=CENT)


def test_keeps_to_the_scale():
    keyboard = Keyboard(other={"midi.scale": "C major", "midi.mode": "chromatic"})
    pitch = strongest_pitch(keyboard.press(61).run(0.5))
    assert min(abs(pitch - 60), abs(pitch - 62)) < CENT


def aliasing_db(waveform, pitch, rate):
    """All that lies between the harmonics under 10 kHz, against the fundamental."""
    out = Keyboard({"waveform": waveform}, rate=rate).press(pitch).run(1.1)[-rate:]
    frequencies, amplitudes = spectrum(out, rate)
    harmonic = np.round(frequencies / hertz(pitch))
    is_harmonic = (np.abs(frequencies - harmonic * hertz(pitch)) < 6) & (harmonic > 0)
    power = amplitudes**2
    aliases = power[~is_harmonic & (frequencies < 10_000)].sum()
    return 10 * np.log10(aliases / power[is_harmonic & (harmonic == 1)].sum())


@pytest.mark.parametrize("rate", [44_100, 48_000])
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_aliases_are_60_db_down_up_to_e6(waveform, rate):
    pitches = range(40, 89) if waveform == "saw" else (40, 64, 87, 88)
    assert max(aliasing_db(waveform, pitch, rate) for pitch in pitches) < -60


@pytest.mark.parametrize(
    ("waveform", "harmonics"),
    [
        ("sine", [1, 0, 0, 0, 0]),
        ("square", [4 / np.pi / n * (n % 2) for n in range(1, 6)]),
        ("saw", [2 / np.pi / n for n in range(1, 6)]),
        ("triangle", [8 / (np.pi * n) ** 2 * (n % 2) for n in range(1, 6)]),
    ],
)
def test_has_the_harmonics_of_its_shape(waveform, harmonics):
    _, amplitudes = spectrum(Keyboard({"waveform": waveform}).press(45).run(1.1)[-RATE:])
    assert 2 * amplitudes[110:551:110] == pytest.approx(harmonics, abs=0.002)
