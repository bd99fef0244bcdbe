import numpy as np
import pytest

from midiconv.samples.matching import filtered, response
from midiconv.samples.sound import load
from tests.samples.tones import (
    RATE,
    RECORDED,
    band_db,
    between,
    bowed,
    harmonic,
    needs_recordings,
    sound,
)
from tests.support.strings import hertz

CENTRES_HZ = 1000 * 2 ** (np.arange(-10, 13) / 3)


def thirds_db(audio):
    """The mean over the stretches in which it sounds."""
    parts = [
        between(audio, at_s, at_s + 0.2) for at_s in np.arange(0, len(audio) / RATE - 0.2, 0.1)
    ]
    least = max(part.std() for part in parts) / 30
    edges = [(hz / 2 ** (1 / 6), hz * 2 ** (1 / 6)) for hz in CENTRES_HZ]
    levels = np.array(
        [[band_db(part, *band) for band in edges] for part in parts if part.std() > least]
    )
    return 10 * np.log10(np.mean(10 ** (levels / 10), axis=0))


def worst_db(source, target, length_s=0.25, smoothing=0.17, phase="linear"):
    result = filtered(source, response(source, target, length_s, smoothing, phase))
    own, wanted, reached = (thirds_db(each.audio) for each in (source, target, result))
    return np.abs(reached - wanted)[own > own.max() - 35].max()


@pytest.mark.parametrize("phase", ["linear", "minimum"])
@pytest.mark.parametrize("force", [0.1, 1])
def test_one_layer_yields_a_softer_and_a_louder_one(force, phase):
    assert worst_db(sound(bowed(60)), sound(bowed(60, force=force, seed=1)), phase=phase) < 2


def test_linear_phase_stays_in_phase_with_the_source():
    source, target = sound(bowed(60)), sound(bowed(60, force=1, seed=1))
    through = response(source, target, 0.25, 0.17, "linear")
    result = filtered(source, through)
    assert np.allclose(through.taps, through.taps[::-1])
    for n in (1, 2, 5):
        own, made = (harmonic(each.audio, n * hertz(60)) for each in (source, result))
        assert np.abs(np.angle(made / own)).max() < 0.05


def test_minimum_phase_comes_early_and_the_length_is_kept():
    through = response(sound(bowed(60)), sound(bowed(60, force=1)), 0.1, 0.17, "minimum")
    assert len(through.taps) == 4411 and through.delay == 0
    assert np.sum(through.taps[:441] ** 2) > 0.95 * np.sum(through.taps**2)


def test_wide_smoothing_leaves_a_narrow_difference():
    tone = bowed(60)
    whistling = sound(tone + 0.05 * np.sin(2 * np.pi * 6 * hertz(60) * sound(tone).times))
    assert worst_db(sound(tone), whistling) < 2 < worst_db(sound(tone), whistling, smoothing=3)


@needs_recordings
@pytest.mark.parametrize(
    ("source", "target"), [("cello/A3_mf", "cello/A3_f"), ("trumpet/C4_mf", "trumpet/C4_f")]
)
def test_real_layers_match(source, target):
    sounds = (load(RECORDED / f"{name}.flac") for name in (source, target))
    assert worst_db(*sounds) < 2
