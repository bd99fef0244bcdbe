import numpy as np
import pytest

from midiconv.samples.notes import find_notes
from midiconv.samples.retuning import Retuning
from midiconv.samples.sound import load
from tests.samples.tones import (
    RATE,
    RECORDED,
    between,
    bowed,
    cents_off,
    needs_recordings,
    period_cents_off,
    sound,
)


def retuned(given, strength=1.0, smoothness_s=0.05):
    return Retuning(given, find_notes(given), strength, smoothness_s).applied(given).audio


@pytest.mark.parametrize(("key", "cents"), [(28, 20), (45, -35), (60, 44), (77, -12), (96, 25)])
def test_a_steady_note_is_within_two_cents_in_every_200_ms(key, cents):
    audio = retuned(sound(bowed(key + cents / 100, 2)))
    assert np.abs(period_cents_off(audio, key, 0.3, 1.9)).max() < 2
    if key > 40:  # below, this measure's window takes in the second harmonic
        assert np.abs(cents_off(audio, key, 0.3, 1.9)).max() < 2


def test_strength_takes_its_share():
    audio = retuned(sound(bowed(57.4)), strength=0.5)
    assert np.mean(cents_off(audio, 57, 0.3, 3.2)) == pytest.approx(20, abs=2)


@pytest.mark.parametrize(("smoothness_s", "kept"), [(0.05, 0), (0.5, 1)])
def test_vibrato_can_stay_or_go(smoothness_s, kept):
    audio = bowed(69.2, vibrato=25)
    before, after = (
        cents_off(each, 69, 0.4, 3.2, span_s=0.02)
        for each in (audio, retuned(sound(audio), 1, smoothness_s))
    )
    assert after.std() / before.std() == pytest.approx(kept, abs=0.12)
    assert abs(after.mean()) < 2


def test_each_of_several_notes_goes_to_its_own_key():
    slurred = bowed(59.7, 1, lead_s=0)[: round(0.9 * RATE)]
    audio = np.r_[bowed(57.3, 1), slurred, bowed(61.25, 1.2, lead_s=0)[round(0.1 * RATE) :]]
    assert [note.key for note in find_notes(sound(audio))] == [57, 60, 61]
    result = retuned(sound(audio))
    for key, start_s in ((57, 0.3), (60, 1.5), (61, 2.5)):
        assert np.abs(cents_off(result, key, start_s, start_s + 0.5)).max() < 2


def test_breath_and_silence_are_left_sample_for_sample():
    breath = 0.01 * np.random.default_rng(1).standard_normal(RATE)
    given = sound(np.r_[breath, bowed(57.4, 1), breath])
    result = retuned(given)
    assert len(result) > len(given.audio)
    assert np.array_equal(result[:RATE], given.audio[:RATE])
    assert np.array_equal(result[-RATE:], given.audio[-RATE:])


def test_channels_and_other_microphones_get_the_same_curve():
    near = bowed(57.4, 1.5)
    main = sound(np.c_[near, -0.5 * near])
    retuning = Retuning(main, find_notes(main), 1, 0.05)
    left, right = retuning.applied(main).audio.T
    assert np.allclose(right, -0.5 * left, atol=1e-5)
    other = retuning.applied(sound(near).at_rate(48_000)).at_rate(RATE).audio
    assert np.corrcoef(between(left, 0, 1.6), between(other, 0, 1.6))[0, 1] > 0.999


@needs_recordings
@pytest.mark.parametrize(
    ("name", "key"), [("cello/A2_p", 45), ("cello/A4_f", 69), ("trumpet/C4_mf", 60)]
)
def test_real_notes_are_within_two_cents(name, key):
    audio = retuned(load(RECORDED / f"{name}.flac"))
    for measure in (cents_off, period_cents_off):
        assert np.abs(measure(audio, key, 0.3, 3.6)).max() < 2
