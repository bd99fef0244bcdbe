import numpy as np
import pytest

from tests.synth.listening import RATE, Keyboard, settings, spectrum, tone

# Numerators over s^2 + s / Q + 1.
FORMULAS = {
    "lowpass": lambda s, q: 1,
    "highpass": lambda s, q: s * s,
    "bandpass": lambda s, q: s / q,
    "bandreject": lambda s, q: s * s + 1,
    "allpass": lambda s, q: s * s - s / q + 1,
}


def response(monitor):
    """The dry source's answer to an impulse, at each whole hertz from 20 to 20,000."""
    keyboard = Keyboard({"source": "dry", **monitor}).press(57)
    keyboard.run(0.1)
    impulse = np.zeros(RATE)
    impulse[0] = 0.5
    return np.fft.rfft(keyboard.run(audio=impulse))[20:20_001]


def formula(kind, cutoff_hz, q):
    s = 1j * np.tan(np.pi * np.arange(20, 20_001) / RATE) / np.tan(np.pi * cutoff_hz / RATE)
    return FORMULAS[kind](s, q) / (s * s + s / q + 1)


@pytest.mark.parametrize(("cutoff_hz", "q"), [(100, 0.3), (1000, 0.707), (440, 20), (15_000, 4)])
@pytest.mark.parametrize("kind", FORMULAS)
def test_gain_and_phase_match_the_formula(kind, cutoff_hz, q):
    filtered = response({"filter.type": kind, "filter.cutoff_hz": cutoff_hz, "filter.q": q})
    assert np.abs(filtered / response({}) - formula(kind, cutoff_hz, q)).max() < 1e-4


@pytest.mark.parametrize("depth", [-3, 2])
def test_the_envelope_moves_the_cutoff_by_its_depth(depth):
    envelope = {"depth_octaves": depth, "decay_ms": 10, "sustain": 0.5}
    monitor = {f"filter_envelope.{key}": value for key, value in envelope.items()}
    filtered = response({"filter.type": "lowpass", "filter.cutoff_hz": 1000, **monitor})
    expected = formula("lowpass", 1000 * 2 ** (depth / 2), 1)
    assert np.abs(filtered / response({}) - expected).max() < 1e-4


def test_the_envelope_peaks_at_the_end_of_its_own_attack():
    envelope = {"depth_octaves": 3, "attack_ms": 300, "decay_ms": 200, "sustain": 0}
    monitor = {f"filter_envelope.{key}": value for key, value in envelope.items()}
    monitor |= {"filter.type": "lowpass", "filter.cutoff_hz": 100}
    out = Keyboard(monitor).press(93).run(0.7)
    assert np.abs(out).argmax() / RATE == pytest.approx(0.3, abs=0.002)
    settled = [spectrum(out[round(t * RATE) :][:2400], padding=8)[1].max() for t in (0.5, 0.65)]
    assert settled[0] == pytest.approx(settled[1], rel=0.001)


@pytest.mark.parametrize("every", [7, 48, 150, 300])
@pytest.mark.parametrize("depth", [-8, 8])
@pytest.mark.parametrize("kind", FORMULAS)
def test_stays_stable_under_the_fastest_sweep(kind, depth, every):
    """The input is quiet, so that the limiter cannot hide a filter that runs away."""
    envelope = {"depth_octaves": depth, "attack_ms": 0, "decay_ms": 0, "sustain": 0}
    monitor = {f"filter_envelope.{key}": value for key, value in envelope.items()}
    monitor |= {"source": "dry", "gain_db": 0, "filter.type": kind, "filter.q": 20}
    ends = [settings(monitor | {"filter.cutoff_hz": hz}) for hz in (20, 20_000)]
    keyboard, level = Keyboard(monitor), 0.001
    noise = np.random.default_rng(0).uniform(-level, level, 400 * every)
    audio = (noise + tone(440, len(noise) / RATE, level)) / 2
    for index, block in enumerate(audio.reshape(400, every)):
        keyboard.engine.reconfigure(ends[index // 20 % 2])
        keyboard.press(57).run(audio=block)
    assert np.abs(keyboard.out).max() < 20 * level
