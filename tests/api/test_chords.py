import mido
import numpy as np
import pytest
import soundfile

from midiconv import Converter, convert_file, load_config
from midiconv.demo.string import render, strum
from tests.support.takes import RATE, keys, read_midi

CHORD = [45, 52, 57, 60, 64]  # A minor


@pytest.fixture(scope="module")
def config():
    return load_config(overrides={"tracking.chords": True, "midi.bend_error_cents": 0})


@pytest.fixture(scope="module")
def audio():
    return render(strum(0.1, 0.5, CHORD, -17), RATE, tail_s=0.6)


def fed(converter, audio, frames):
    blocks = np.split(audio, range(frames, len(audio), frames))
    return [message for block in blocks for message in converter.feed(block)]


@pytest.mark.parametrize("timing", ["live", "played"])
def test_blocks_of_any_size_give_the_files_messages_in_order(timing, config, audio, tmp_path):
    small, large = (
        fed(Converter(RATE, config=config, timing=timing), audio, frames) for frames in (100, RATE)
    )
    assert small == large
    assert sorted(keys(small)) == CHORD
    assert [m.time for m in small] == sorted(m.time for m in small)
    soundfile.write(tmp_path / "a.wav", audio, RATE, subtype="FLOAT")
    written = read_midi(convert_file(tmp_path / "a.wav", config=config, timing=timing).path)
    assert list(map(mido.Message.bin, written[: len(small)])) == [m.bin() for m in small]
    assert [m.time for m in written[: len(small)]] == pytest.approx(
        [m.time for m in small], abs=1e-3
    )


def test_finishing_in_mid_chord_gives_what_was_held_back(config, audio):
    converter = Converter(RATE, config=config, timing="played")
    assert keys(converter.feed(audio[: RATE // 3])) == []
    rest = converter.finish()
    assert sorted(keys(rest)) == sorted(m.note for m in rest if m.type == "note_off") == CHORD


def test_an_unknown_timing_is_refused():
    with pytest.raises(ValueError, match='"played" or "live"'):
        Converter(RATE, timing="late")
