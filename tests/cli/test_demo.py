import numpy as np
import pytest
import soundfile

from tests.support.command import midiconv
from tests.support.jack_rig import Headphones
from tests.support.spectrum import pitch_near
from tests.support.takes import RATE, RIFF_KEYS, keys, read_midi

NO_MIDI = ("--set", "midi.api=jack")  # and no server is running


def test_the_demo_works_with_no_midi_system_and_can_be_repeated(tmp_path):
    for options, shift in (([], 0), (["--instrument", "bass"], -12)):
        result = midiconv("demo", *NO_MIDI, *options, cwd=tmp_path)
        assert result.returncode == 0
        assert keys(read_midi(tmp_path / "demo.mid")) == [key + shift for key in RIFF_KEYS]
        assert all(word in result.stdout for word in ("legato", "bend of +2.0 semitones"))
        assert "Wrote demo.wav" in result.stdout
        assert "No MIDI system is running: start a JACK server." in result.stdout


def test_someone_elses_demo_file_is_kept(tmp_path):
    (tmp_path / "demo.mid").write_text("my band's demo")
    assert midiconv("demo", *NO_MIDI, cwd=tmp_path).returncode == 1
    assert (tmp_path / "demo.mid").read_text() == "my band's demo"


def test_the_wav_has_the_riff_and_then_the_synth_playing_it(riff_audio, tmp_path):
    midiconv("demo", *NO_MIDI, "-o", "up.mid", "--set", "midi.transpose=5", cwd=tmp_path)
    sound, rate = soundfile.read(tmp_path / "up.wav")
    assert rate == RATE
    assert np.abs(sound[: len(riff_audio)] - riff_audio).max() < 1e-6
    synth = np.trim_zeros(sound[len(riff_audio) :])
    first_note = pitch_near(synth[RATE // 20 : RATE // 4], RATE, RIFF_KEYS[0] + 5)
    assert first_note == pytest.approx(RIFF_KEYS[0] + 5, abs=0.2)
    assert len(synth) > 3 * RATE


@pytest.mark.parametrize("options", [[], ["--force"]])
def test_someone_elses_recording_is_kept_and_the_demo_goes_on(options, tmp_path):
    (tmp_path / "demo.wav").write_text("my band's demo")
    result = midiconv("demo", *NO_MIDI, *options, cwd=tmp_path)
    assert result.returncode == 0
    assert "demo.wav was kept" in result.stderr
    assert (tmp_path / "demo.wav").read_text() == "my band's demo"


def test_a_midi_file_named_like_the_wav_stays_a_midi_file(tmp_path):
    assert midiconv("demo", *NO_MIDI, "-o", "odd.wav", cwd=tmp_path).returncode == 0
    assert keys(read_midi(tmp_path / "odd.wav")) == RIFF_KEYS


def test_only_the_ornaments_that_were_played_are_named(tmp_path):
    rows = midiconv("demo", *NO_MIDI, cwd=tmp_path).stdout.splitlines()
    remarks = [" ".join(row.split()[6:7]) for row in rows if " s " in row]
    assert remarks == ["", "", "", "legato", "", "", "bend", "", "vibrato"]


@pytest.mark.slow
def test_the_monitor_plays_the_riff(jack_server, tmp_path):
    phones = Headphones(jack_server)
    options = ["--monitor", "--set", "monitor.device=phones", "--set", "midi.api=jack"]
    assert 'Monitor: "phones"' in midiconv("demo", *options, cwd=tmp_path).stdout
    left = np.trim_zeros(np.concatenate(phones.blocks[:])[:, 0])
    assert len(left) > 2 * RATE
    first_note = pitch_near(left[RATE // 20 : RATE // 4], RATE, RIFF_KEYS[0])
    assert first_note == pytest.approx(RIFF_KEYS[0], abs=0.2)


def test_a_missing_output_is_one_line(tmp_path):
    options = ["--monitor", "--set", "monitor.device=no such headphones"]
    result = midiconv("demo", *NO_MIDI, *options, cwd=tmp_path)
    assert result.returncode == 0
    assert sum("output" in line for line in result.stdout.splitlines()) == 1
