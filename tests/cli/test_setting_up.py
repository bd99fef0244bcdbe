"""`doctor` and `calibrate`, as subprocesses on a real JACK server."""

import subprocess

import numpy as np
import pytest

from midiconv.config.loading import load_config
from tests.support.command import MIDICONV, TIMEOUT_S, midiconv
from tests.support.jack_rig import Guitar
from tests.support.plucking import plucks
from tests.support.strings import hum, noise

MINE = "# my rig\r\n[Audio]\r\nDevice = 'guit'  # the red one\r\n"
each_backend = pytest.mark.parametrize("backend", ["portaudio", "jack"])


@pytest.fixture
def mine(config_home):
    path = config_home / "midiconv" / "midiconv.toml"
    path.parent.mkdir()
    path.write_bytes(MINE.encode("utf-16"))
    return path


def test_doctor_goes_on_after_failures(mine):
    mine.write_text("[midi]\nbend_rang = 3\n")
    result = midiconv("doctor", "--device", "no such input")
    assert result.returncode == 1
    assert "Did you mean midi.bend_range?" in result.stdout
    assert "ok    Libraries" in result.stdout
    assert "FAIL  Audio input" in result.stdout


@each_backend
def test_doctor_passes_a_working_rig_with_warnings(jack_server, mine, backend):
    Guitar(jack_server)
    result = midiconv("doctor", "--set", "midi.api=jack", "--set", f"audio.backend={backend}")
    assert result.returncode == 0, result.stdout
    assert "warn  Audio input" in result.stdout
    assert "digital silence" in result.stdout


@each_backend
@pytest.mark.slow
def test_calibrate_saves_what_it_hears(jack_server, mine, backend):
    guitar = Guitar(jack_server)
    command = [*MIDICONV, "calibrate", "--seconds", "3", "--set", f"audio.backend={backend}"]
    process = jack_server.spawn(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    room = hum(50, 8, -60) + noise(8, -80)
    said = ""
    for line in process.stdout:
        said += line
        if take := {"1/3": -200, "2/3": -32, "3/3": -8}.get(line[:3]):
            played = plucks(take)
            guitar.start(room + np.pad(played, (0, len(room) - len(played))))
    assert process.wait(TIMEOUT_S) == 0, said
    assert "Hum       50 Hz" in said
    assert "Clipping  none" in said
    config = load_config(mine)
    assert config.audio.channel == 2
    assert -60 < config.tracking.gate_close_db < config.tracking.gate_open_db < -45
    assert config.midi.velocity_soft_db == pytest.approx(-32, abs=3)
    assert config.midi.velocity_hard_db == pytest.approx(-8, abs=3)
    assert mine.read_bytes().startswith(MINE.encode("utf-16"))


@pytest.mark.slow
def test_calibrate_saves_nothing_from_silence(jack_server, mine):
    Guitar(jack_server)
    result = midiconv("calibrate", "--seconds", "2")
    assert result.returncode == 1
    assert "Nothing was louder than the silence" in result.stderr
    assert "Nothing was saved" in result.stderr
    assert mine.read_bytes() == MINE.encode("utf-16")


@pytest.mark.slow
def test_calibrate_takes_a_divided_pickup_string_by_string(jack_server, mine):
    guitar = Guitar(jack_server)
    command = [*MIDICONV, "calibrate", "--seconds", "3", "--channel", "2,1"]
    process = jack_server.spawn(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    steps = {"2/5": (2, 64, -36), "3/5": (2, 64, -14), "4/5": (1, 59, -30), "5/5": (1, 59, -8)}
    said = ""
    for line in process.stdout:
        said += line
        if step := steps.get(line[:3]):
            guitar.input, key, level_db = step
            guitar.start(plucks(level_db, [key] * 4))
    assert process.wait(TIMEOUT_S) == 0, said
    assert "4/5 String 2 (B3), soft" in said
    config = load_config(mine)
    assert config.audio.channel == (2, 1)
    assert config.tracking.trim_db == pytest.approx((3, -3), abs=1)
