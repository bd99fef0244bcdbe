"""The daemon as a subprocess, between real JACK ports."""

import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from midiconv import convert_file
from midiconv.demo.string import Move, Pluck, render
from tests.support.command import midiconv
from tests.support.jack_rig import PERIOD, require, wait_for
from tests.support.live import hold_a_bent_note, status, stop
from tests.support.spectrum import pitch_near
from tests.support.takes import RATE, RIFF_KEYS, assert_left_at_rest, corpus_take, keys, read_midi

SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def complaints(lines):
    """Leaves out the notice that a first start gives."""
    return (line for line in lines if not line.startswith("Compiling the"))


def real_playing():
    audio, rate = soundfile.read(corpus_take("played/tapping-d.flac"), dtype="float32")
    times = np.arange(min(len(audio) / rate, 8) * RATE) / RATE
    resampled = np.interp(times, np.arange(len(audio)) / rate, audio)
    return np.pad(resampled, RATE // 2).astype(np.float32)


@pytest.mark.parametrize("take", ["synthesized", pytest.param("real", marks=pytest.mark.slow)])
def test_the_port_plays_the_notes_that_convert_finds(
    take, jack_server, guitar, recorder, riff_audio, tmp_path
):
    audio = riff_audio if take == "synthesized" else real_playing()
    soundfile.write(tmp_path / "take.wav", audio, RATE, subtype="FLOAT")
    expected = keys(read_midi(convert_file(tmp_path / "take.wav", timing="live").path))
    assert expected == RIFF_KEYS if take == "synthesized" else len(expected) > 10

    daemon = jack_server.start_daemon()
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.play(audio)
    stop(daemon)

    assert keys(recorder.messages) == expected
    assert_left_at_rest(recorder.messages)
    assert '"guitar" (JACK), input 1 or 2, 48000 Hz' in daemon.banner
    assert f"blocks of {PERIOD} frames" in daemon.banner
    assert 'virtual port "midiconv"' in daemon.banner


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_releases_the_note_and_centres_the_bend(how, jack_server, guitar, recorder):
    daemon = jack_server.start_daemon()
    hold_a_bent_note(guitar, recorder)
    stop(daemon, how)
    assert keys(recorder.messages) == [57]
    assert_left_at_rest(recorder.messages)


def test_connect_reaches_an_existing_port_and_announces_the_range(jack_server, guitar, recorder):
    options = ["--connect", "RECORD", "--set", "midi.bend_range=12", "--set", "midi.channel=3"]
    daemon = jack_server.start_daemon(*options)
    guitar.play(render([Pluck(0.1, 0.3, 64)], RATE))
    stop(daemon)
    assert 'connected to "recorder:midi"' in daemon.banner
    assert [(m.control, m.value) for m in recorder.messages[:3]] == [(101, 0), (100, 0), (6, 12)]
    assert keys(recorder.messages) == [64]
    assert {message.channel for message in recorder.messages} == {2}


@pytest.mark.parametrize("bend_range", [2, 12])
@pytest.mark.slow
def test_fluidsynth_sounds_the_pitch_and_the_bend(bend_range, jack_server, guitar, recorder):
    require(shutil.which("fluidsynth") and SOUNDFONT.exists(), "FluidSynth with TimGM6mb")
    command = ["fluidsynth", "-a", "jack", "-m", "jack", "-R", "0", "-C", "0", "-r", str(RATE)]
    synth = jack_server.spawn([*command, SOUNDFONT], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    recorder.connect("fluidsynth.*:left", "recorder:audio")
    print("prog 0 16\nchannels", file=synth.stdin, flush=True)  # an organ holds its pitch
    assert any("Organ" in line for line in synth.stdout)
    jack_server.start_daemon("--connect", "fluid", "--set", f"midi.bend_range={bend_range}")

    recorder.blocks.clear()
    guitar.play(render([Pluck(0.1, 2.2, 57, moves=(Move(1.0, 58.5, over_s=0.2),))], RATE))
    sound = np.concatenate(recorder.blocks[:])
    sound = sound[np.argmax(np.abs(sound) > 0.1 * np.abs(sound).max()) :]

    straight = pitch_near(sound[int(0.2 * RATE) : int(0.9 * RATE)], RATE, 57)
    bent = pitch_near(sound[int(1.4 * RATE) : int(2.1 * RATE)], RATE, 57)
    assert straight == pytest.approx(57, abs=0.1)
    assert bent - straight == pytest.approx(1.5, abs=0.05)


@pytest.mark.slow
def test_the_demo_plays_to_a_port(recorder, tmp_path):
    result = midiconv("demo", "--set", "midi.api=jack", "--connect", "recorder", cwd=tmp_path)
    assert result.returncode == 0
    assert keys(recorder.messages) == RIFF_KEYS
    assert_left_at_rest(recorder.messages)


def test_devices_lists_inputs_and_ports(guitar, recorder):
    listing = midiconv("devices").stdout
    assert "guitar" in listing
    assert "JACK, 2 channels, 48000 Hz" in listing
    assert "recorder:midi" in listing


@pytest.mark.parametrize("backend", ["portaudio", "jack"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--device", "Scarlet"], ['No input matches "Scarlet"', '"guitar']),
        (["--connect", "moog"], ['matches "moog"', '"recorder:midi"']),
    ],
)
def test_a_wrong_name_is_answered_once_with_the_right_ones(
    options, words, backend, jack_server, guitar, recorder
):
    daemon = jack_server.spawn_daemon("--set", f"audio.backend={backend}", *options)
    line = next(complaints(daemon.stderr))
    assert all(word in line for word in [*words, "Waiting"])
    wait_for(lambda: status().get("uptime_s", 0) > 2.5)
    assert "matches" not in stop(daemon)


def test_a_channel_that_the_input_lacks_is_an_error(guitar):
    result = midiconv("run", "--set", "midi.api=jack", "--device", "guitar", "--channel", "3")
    assert result.returncode == 1
    assert len(list(complaints(result.stderr.splitlines()))) == 1
    assert all(word in result.stderr for word in ["no channel 3", "has 2"])
