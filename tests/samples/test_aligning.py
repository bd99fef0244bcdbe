import numpy as np
import pytest

from midiconv.errors import MidiconvError
from midiconv.samples.aligning import aligned
from midiconv.samples.layer import layer_of
from midiconv.samples.looping import CannotLoop, closed, find_loop, turned_for
from midiconv.samples.sound import load
from tests.samples.tones import (
    RATE,
    RECORDED,
    band_db,
    between,
    bowed,
    harmonic,
    harmonics_db,
    needs_recordings,
    roughest,
    sound,
    swing_db,
)
from tests.support.strings import hertz


def layer(*arguments, **options):
    return layer_of(sound(bowed(*arguments, **options)))


def swings(first, second, key, **span):
    return np.array([swing_db(first, second, n * hertz(key), **span) for n in (1, 2, 3)])


def test_sync_points_are_found():
    onset_s, release_s = layer(57, 2, lead_s=0.4).sync
    assert (onset_s, release_s) == pytest.approx((0.41, 2.38), abs=0.025)
    assert layer(57, 4, decay=2).sync.release_s is None
    held = sound(bowed(57, 4))
    in_a_hall = held.holding(held.audio * 10 ** -np.maximum(held.times - 2, 0)[:, None])
    assert layer_of(in_a_hall).sync.release_s == pytest.approx(2.5, abs=0.1)


def test_a_note_that_dies_away_is_not_brought_back():
    result = aligned(layer(57, 1.5, decay=1, seed=1), layer(57, 3.5, decay=1))
    assert np.diff(result.levels_db()[60:500:20]).max() < 0.5


@pytest.mark.parametrize(("key", "seconds"), [(40, 3.5), (57, 5), (57, 2.8), (57, 1.2), (84, 3.9)])
def test_a_layer_takes_the_masters_onset_release_and_phase(key, seconds):
    master, soft = layer(key, force=1), layer(key + 0.2, seconds, force=0.2, seed=1, lead_s=0.5)
    result = aligned(soft, master)
    assert swings(result.audio, master.sound.audio, key).max() < 1.5
    assert layer_of(result).sync == pytest.approx(master.sync, abs=0.02)
    own = harmonics_db(between(soft.sound.audio, 0.6, 1.5), hertz(key + 0.2))
    assert harmonics_db(between(result.audio, 0.3, 3.4), hertz(key)) == pytest.approx(own, abs=1)


def test_unaligned_layers_do_phase():
    assert swings(bowed(57), bowed(57.05, seed=1), 57).min() > 10


def test_a_layer_keeps_its_own_noise_and_attack():
    master, audio = layer(57, force=1), bowed(57, force=0.2, seed=1)
    audio[round(0.11 * RATE)] += 0.1  # the catch of the bow
    result = aligned(layer_of(sound(audio)), master).audio
    hiss = [np.diff(between(each, 0.6, 3), 6) for each in (result, master.sound.audio)]
    assert abs(np.corrcoef(*hiss)[0, 1]) < 0.05
    own_db = band_db(between(audio, 0.6, 3), 4000, 16_000)
    assert band_db(between(result, 0.6, 3), 4000, 16_000) == pytest.approx(own_db, abs=1)
    assert roughest(between(result, 0.09, 0.13)) > 0.5 * roughest(between(audio, 0.09, 0.13))


def test_a_stereo_layer_follows_a_mono_master():
    master, audio = layer(57), bowed(57, seed=1)
    result = aligned(layer_of(sound(np.c_[audio, np.roll(audio, 40)])), master)
    for channel in result.audio.T:
        assert swings(channel, master.sound.audio, 57).max() < 1.5


def test_another_key_is_named():
    with pytest.raises(MidiconvError, match=r"plays A#3, and the master .* plays A3"):
        aligned(layer(58, 1), layer(57, 1))


def assert_loop_is_seamless(master, others, key):
    loop = find_loop(master)
    turned = turned_for(master, loop)
    sounds = [closed(each, loop) for each in (turned.sound, *(aligned(o, turned) for o in others))]
    played = [np.r_[each.audio[: loop.end], each.audio[loop.start :]] for each in sounds]
    end_s = loop.end / RATE
    span = {"start_s": end_s - 0.5, "end_s": end_s + 0.3}
    for audio in played:
        assert roughest(audio[loop.end - 8 :][:16]) <= roughest(audio[loop.start - 2000 :][:4000])
        for n in (1, 2, 3):  # a crossfade out of phase would dip
            levels = np.abs(harmonic(audio, n * hertz(key), **span))
            assert levels[20:50].min() > 0.6 * min(levels[:20].min(), levels[50:].min())
    for audio in played[1:]:
        assert swings(audio, played[0], key, **span).max() < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_a_loop_is_seamless_in_every_layer(seed):
    assert_loop_is_seamless(layer(52, seed=seed), [layer(52.1, 3, force=0.1, seed=9)], 52)


@pytest.mark.parametrize(
    ("options", "cause"), [({"decay": 1}, "dies away"), ({"seconds": 0.4}, "short")]
)
def test_what_does_not_sustain_is_not_looped(options, cause):
    with pytest.raises(CannotLoop, match=cause):
        find_loop(layer(57, **options))


@needs_recordings
@pytest.mark.parametrize(
    ("loud", "soft"),
    [
        ("cello/A2_f", "cello/A2_mf"),
        ("cello/A4_f", "cello/A4_p"),
        ("trumpet/F5_f", "trumpet/F5_mf"),
    ],
)
def test_real_layers_do_not_phase(loud, soft):
    master, own = (layer_of(load(RECORDED / f"{name}.flac")) for name in (loud, soft))
    result, key = aligned(own, master).audio, master.note.key
    assert swings(result, master.sound.audio, key).max() < 1.5
    levels = [harmonics_db(between(each, 0.6, 3), hertz(key)) for each in (result, own.sound.audio)]
    assert levels[0] == pytest.approx(levels[1], abs=1)
    assert_loop_is_seamless(master, [own], key)
