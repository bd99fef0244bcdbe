from itertools import permutations

import numpy as np
import pytest

from midiconv.samples.matching import filtered, response, thirds_db
from midiconv.samples.sound import load
from tests.samples.tones import (
    RATE,
    RECORDED,
    analyser_db,
    bowed,
    hard_thirds_db,
    harmonic,
    needs_recordings,
    saved,
    sound,
)
from tests.support.command import midiconv
from tests.support.strings import hertz


def worst_db(source, target, smoothing=0.17, phase="linear", measure=hard_thirds_db):
    result = filtered(source, response(source, target, 0.25, smoothing, phase))
    own, wanted, reached = (measure(each.audio) for each in (source, target, result))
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


@needs_recordings
@pytest.mark.parametrize(("source", "target"), list(permutations(["p", "mf", "f"], 2)))
def test_real_layers_with_a_partial_on_a_bands_edge_match(source, target):
    sounds = (load(RECORDED / f"cello/A2_{name}.flac") for name in (source, target))
    assert worst_db(*sounds, measure=analyser_db) < 2


def test_the_reported_levels_are_an_analysers():
    tone = bowed(45, lead_s=0)[: round(3.5 * RATE)]
    wanted = analyser_db(tone)
    loud = wanted > wanted.max() - 40
    assert thirds_db(sound(tone))[: len(wanted)][loud] == pytest.approx(wanted[loud], abs=1)


@pytest.mark.parametrize(("pitch", "warns"), [(44.9, False), (48, True)])
def test_only_another_note_brings_the_warning(pitch, warns, tmp_path):
    source = saved(tmp_path / "source.wav", bowed(45.1))
    target = saved(tmp_path / "target.wav", bowed(pitch, force=1, seed=1))
    result = midiconv("samples", "match", source, target, "-o", tmp_path / "made.wav")
    assert result.returncode == 0
    assert ("is not matched" in result.stderr) == warns
