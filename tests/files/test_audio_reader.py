import numpy as np
import pytest
import soundfile

from midiconv import MidiconvError
from midiconv.files.audio_reader import AudioFile
from tests.support.takes import RATE

NOISE = np.random.default_rng(1).uniform(-0.3, 0.3, 4 * RATE)


def read(path):
    with AudioFile(path) as audio:
        samples = [block[:, 0].copy() for block in audio.blocks()]
        return np.concatenate(samples), audio.cut_off


@pytest.mark.parametrize("suffix", ["wav", "flac", "aiff", "ogg", "mp3"])
def test_blocks_join_up_to_the_whole_file(suffix, riff_audio, tmp_path):
    path = tmp_path / f"naïve take.{suffix}"
    soundfile.write(path, riff_audio, RATE)
    samples, cut_off = read(path)
    np.testing.assert_allclose(samples, soundfile.read(path)[0], atol=1e-6)
    assert not cut_off


@pytest.mark.parametrize("suffix", ["wav", "rf64", "flac", "aiff", "ogg", "mp3"])
def test_a_cut_off_file_is_read_as_far_as_it_goes(suffix, tmp_path):
    path = tmp_path / f"take.{suffix}"
    soundfile.write(path, NOISE, RATE)
    whole = soundfile.read(path)[0]
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    samples, cut_off = read(path)
    assert len(samples) > 0.4 * len(NOISE)
    np.testing.assert_allclose(samples, whole[: len(samples)], atol=1e-6)
    assert cut_off or suffix == "ogg"  # it does not state a length that can be trusted


@pytest.mark.parametrize("riff_size", [0, 36, 0xFFFFFFFF])
def test_a_recorder_that_died_before_filling_in_the_header_loses_nothing(riff_size, tmp_path):
    path = tmp_path / "take.wav"
    soundfile.write(path, NOISE, RATE)
    data = bytearray(path.read_bytes())
    data[4:8], data[40:44] = riff_size.to_bytes(4, "little"), bytes(4)
    path.write_bytes(data)
    np.testing.assert_allclose(read(path)[0], NOISE, atol=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "the file is empty"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "cut off or damaged"),
        (b"a letter, and no recording", "not WAV, FLAC, AIFF, Ogg or MP3"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "cannot be decoded"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "take.wav").write_bytes(content)
    with pytest.raises(MidiconvError, match=rf"take\.wav: .*{cause}"):
        AudioFile(tmp_path / "take.wav")
