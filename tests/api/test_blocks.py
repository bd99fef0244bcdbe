import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import midiconv
from midiconv import Converter, MidiconvError, load_config
from midiconv.demo.riff import riff
from midiconv.demo.string import Pluck, render
from tests.support.takes import RATE, RIFF_KEYS, assert_left_at_rest, keys


def convert(audio, rate=RATE, sizes=(1 << 30,), **overrides):
    channels = audio.shape[1] if audio.ndim == 2 else 1
    converter = Converter(rate, channels, config=load_config(overrides=overrides))
    messages, position, sizes = [], 0, itertools.cycle(sizes)
    while position < len(audio):
        size = next(sizes)
        messages += converter.feed(audio[position : position + size])
        position += size
    return messages + converter.finish()


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(midiconv, name).__doc__ for name in midiconv.__all__)


@settings(max_examples=25)
@given(sizes=st.lists(st.integers(16, 4096), min_size=1, max_size=8))
def test_the_messages_do_not_depend_on_the_blocks(sizes, riff_audio):
    assert convert(riff_audio, sizes=sizes) == convert(riff_audio)


@settings(max_examples=25)
@given(end=st.integers(RATE // 2, 4 * RATE))
def test_audio_that_ends_anywhere_leaves_no_note_sounding(end, riff_audio):
    messages = convert(riff_audio[:end])
    assert keys(messages) == RIFF_KEYS[: max(1, len(keys(messages)))]
    assert_left_at_rest(messages)


@pytest.mark.parametrize("rate", [16_000, 22_050, 44_100, 48_000, 96_000, 192_000])
def test_the_riff_is_found_at_any_sample_rate(rate):
    assert keys(convert(render(riff(38), rate), rate)) == RIFF_KEYS


@pytest.mark.parametrize("instrument", ["guitar", "guitar-7", "guitar-8", "bass", "ukulele"])
def test_each_profile_reaches_both_ends_of_its_range(instrument):
    tracking = load_config(overrides={"instrument": instrument}).tracking
    ends = [tracking.lowest_note, tracking.highest_note]
    audio = render([Pluck(0.2, 0.5, ends[0]), Pluck(1.0, 0.5, ends[1])], RATE)
    assert keys(convert(audio, instrument=instrument)) == ends


def test_keys_follow_the_concert_pitch():
    audio = render([Pluck(0.1, 0.4, 57)], RATE, concert_pitch_hz=415.3)
    assert keys(convert(audio)) == [56]
    assert keys(convert(audio, **{"tracking.concert_pitch_hz": 415.3})) == [57]


def test_a_chosen_channel_is_used_even_if_it_is_the_quieter():
    sides = [render([Pluck(0.1, 0.4, key, db)], RATE) for key, db in ((50, -6), (57, -26))]
    assert keys(convert(np.stack(sides, axis=1), **{"audio.channel": 2})) == [57]


def test_integer_samples_are_scaled(riff_audio):
    as_integers = np.round(riff_audio * 32768).astype(np.int16)
    assert convert(as_integers) == convert(as_integers / 32768)


@pytest.mark.parametrize("block", [np.zeros((2, 64)), np.zeros(64), np.zeros((64, 2), np.uint8), 1])
def test_a_block_of_the_wrong_form_is_refused(block):
    with pytest.raises(ValueError, match="must be"):
        Converter(RATE, 2).feed(block)


def test_an_impossible_sample_rate_names_the_range():
    with pytest.raises(MidiconvError, match="from 8000 to 384000 Hz"):
        Converter(48)
