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


def test_blocks_of_any_size_give_the_files_messages_in_order(config, audio, tmp_path):
    small, large = (fed(Converter(RATE, config=config), audio, frames) for frames in (100, RATE))
    assert small == large
    assert sorted(keys(small)) == CHORD
    assert [m.time for m in small] == sorted(m.time for m in small)
    soundfile.write(tmp_path / "a.wav", audio, RATE, subtype="FLOAT")
    written = read_midi(convert_file(tmp_path / "a.wav", config=config, timing="live").path)
    assert list(map(mido.Message.bin, written[: len(small)])) == [m.bin() for m in small]
    assert [m.time for m in written[: len(small)]] == pytest.approx(
        [m.time for m in small], abs=1e-3
    )


@pytest.mark.parametrize("seconds", [0.33, 1.2])
def test_a_file_has_each_note_at_its_pluck_even_if_it_ends_in_mid_chord(
    seconds, config, audio, tmp_path
):
    soundfile.write(tmp_path / "a.wav", audio[: round(seconds * RATE)], RATE, subtype="FLOAT")
    written = read_midi(convert_file(tmp_path / "a.wav", config=config).path)
    assert keys(written) == sorted(m.note for m in written if m.type == "note_off") == CHORD
    starts = [m.time for m in written if m.type == "note_on"]
    assert starts == pytest.approx(
        [pluck.start_s for pluck in strum(0.1, 0.5, CHORD, -17)], abs=0.012
    )
    assert written[-1].time <= seconds + 1e-3
