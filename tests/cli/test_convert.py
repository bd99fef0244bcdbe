import shutil

import numpy as np
import pytest
import soundfile

from tests.support.command import midiconv
from tests.support.spectrum import pitch_near
from tests.support.takes import RATE, RIFF_KEYS, keys, read_midi
from tests.support.two_inputs import guitar, metronome


def test_one_bad_file_is_named_and_the_rest_are_converted(riff_file, tmp_path):
    (tmp_path / "bad.wav").write_text("not audio at all")
    result = midiconv("convert", "bad.wav", riff_file, "--out-dir", "new/out", cwd=tmp_path)
    assert result.returncode == 1
    assert result.stderr.startswith("bad.wav: not WAV")
    assert [path.name for path in (tmp_path / "new/out").iterdir()] == ["riff.mid"]
    assert keys(read_midi(tmp_path / "new/out/riff.mid")) == RIFF_KEYS


def test_an_existing_file_is_kept_unless_forced(riff_file):
    output = riff_file.with_name("mine.mid")
    output.write_text("edited by hand")
    assert midiconv("convert", riff_file, "-o", output).returncode == 1
    assert output.read_text() == "edited by hand"
    assert midiconv("convert", riff_file, "-o", output, "--force").returncode == 0
    assert keys(read_midi(output)) == RIFF_KEYS


def test_two_takes_with_one_stem_do_not_overwrite_each_other(riff_file):
    twin = shutil.copy(riff_file, riff_file.with_suffix(".wave"))
    result = midiconv("convert", riff_file, twin, "--force")
    assert result.returncode == 1
    assert f"was just made from {riff_file}" in result.stderr


def test_a_missing_channel_is_named_with_the_file(riff_file):
    result = midiconv("convert", riff_file, "--channel", 2)
    assert result.stderr.startswith(f"{riff_file}: There is no channel 2: the audio has 1.")
    assert list(riff_file.parent.iterdir()) == [riff_file]


def test_render_writes_the_monitors_sound_and_keeps_existing_files(riff_file, tmp_path):
    sound_file, options = tmp_path / "synth.wav", ["--set", "midi.transpose=5"]
    assert midiconv("convert", riff_file, "--render", sound_file, *options).returncode == 0
    sound, rate = soundfile.read(sound_file)
    assert pitch_near(sound[int(0.3 * rate) : int(0.54 * rate)], rate, 50) == pytest.approx(
        50, abs=0.05
    )
    assert np.abs(sound[-10:]).max() < 1e-3

    before = riff_file.read_bytes()
    for target, force in ((sound_file, []), (riff_file, ["--force"])):
        result = midiconv(
            "convert", riff_file, "-o", tmp_path / "b.mid", "--render", target, *force
        )
        assert result.returncode == 1
        assert not (tmp_path / "b.mid").exists()
    assert riff_file.read_bytes() == before


def test_it_says_which_input_it_took_unless_told(tmp_path):
    take = tmp_path / "take.wav"
    soundfile.write(take, np.stack([metronome("click"), guitar()], axis=1), RATE)
    assert "6 notes in 3.0 s of audio, on channel 2" in midiconv("convert", take).stdout
    told = midiconv("convert", take, "--force", "--channel", "1").stdout
    assert "6 notes" not in told and "on channel" not in told
