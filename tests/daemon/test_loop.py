"""Reloads, commands, takes and systemd's messages, with the daemon as a subprocess."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import pytest

from midiconv import Config
from midiconv.dsp.compiler import cache_folder
from midiconv.engine import Engine
from tests.support.command import MIDICONV, midiconv
from tests.support.jack_rig import PATIENCE_S, wait_for
from tests.support.live import ON_JACK, controls, hold_a_bent_note, pluck, status, stop
from tests.support.takes import RATE, assert_left_at_rest, keys, read_midi


def reload(daemon, path, text, answer):
    path.write_text(text)
    daemon.send_signal(signal.SIGHUP)
    stream = daemon.stdout if answer == "Reloaded" else daemon.stderr
    assert any(answer in line for line in stream)


@pytest.mark.parametrize("backend", ["portaudio", "jack"])
def test_a_reload_takes_good_settings_and_refuses_bad_ones(
    backend, jack_server, guitar, recorder, tmp_path
):
    path = tmp_path / "live.toml"
    path.touch()
    daemon = jack_server.start_daemon("--config", path, "--set", f"audio.backend={backend}")
    hold_a_bent_note(guitar, recorder)
    reload(daemon, path, "[midi]\nchannel = 2\nbend_range = 12", "Reloaded")
    wait_for(lambda: (6, 12) in controls(recorder.messages))
    assert_left_at_rest([message for message in recorder.messages if message.channel == 0])

    reload(daemon, path, "[midi]\nchannel = 17", "old configuration stays")
    reload(daemon, path, "[audio]\nchannel = 3", "old configuration stays")
    guitar.start([])
    wait_for(lambda: status()["state"] == "playing" and status()["pitch"] is None)
    pluck(guitar, 64)
    stop(daemon)
    last = [message for message in recorder.messages if message.type == "note_on"][-1]
    assert (last.note, last.channel) == (64, 1)
    assert_left_at_rest(recorder.messages)


def test_a_reload_can_change_the_backend_and_the_port(jack_server, guitar, recorder, tmp_path):
    path = tmp_path / "live.toml"
    path.touch()
    daemon = jack_server.start_daemon("--config", path)
    reload(daemon, path, '[audio]\nbackend = "jack"\n[midi]\nconnect = "record"', "Reloaded")
    wait_for(lambda: status()["state"] == "playing")
    pluck(guitar, 64)
    stop(daemon)
    assert keys(recorder.messages) == [64]


def test_status_and_panic(jack_server, guitar, recorder):
    daemon = jack_server.start_daemon(*ON_JACK)
    hold_a_bent_note(guitar, recorder)
    facts = json.loads(midiconv("status", "--json").stdout)
    assert (facts["state"], facts["channel"], facts["sample_rate"]) == ("playing", 2, RATE)
    assert facts["pitch"] == pytest.approx(58.5, abs=0.3)
    assert facts["tuner"]["level_db"] > -60
    assert status()["tuner"] is None
    assert 0 < facts["load"] <= facts["peak_load"]
    assert midiconv("panic").returncode == 0
    wait_for(lambda: (120, 0) in controls(recorder.messages))
    end = next(i for i, message in enumerate(recorder.messages) if message.is_cc(120))
    assert controls(recorder.messages[end - 2 : end]) == [(64, 0), (123, 0)]
    assert_left_at_rest(recorder.messages[:end])
    stop(daemon)


def test_a_take_survives_kill_9(jack_server, guitar, recorder, tmp_path):
    daemon = jack_server.start_daemon(*ON_JACK, "--record", tmp_path)
    pluck(guitar, 64)
    hold_a_bent_note(guitar, recorder)
    time.sleep(1)  # what may be lost
    daemon.kill()
    daemon.wait()
    jack_server.kill()  # or it would wait 20 s for the lost client
    jack_server.start()
    (take,) = tmp_path.glob("*.mid")
    messages = read_midi(take)
    notes = [(m.type, m.note) for m in messages if m.type.startswith("note")]
    assert notes == [("note_on", 64), ("note_off", 64), ("note_on", 57), ("note_off", 57)]
    assert any(m.type == "pitchwheel" and m.pitch > 5000 for m in messages)


def test_systemd_is_told_each_step_even_with_no_server(config_home, monkeypatch):
    pytest.importorskip("jack")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(config_home / "n"))
        systemd.settimeout(5 * PATIENCE_S)
        monkeypatch.setenv("NOTIFY_SOCKET", str(config_home / "n"))

        def expect(*starts):
            for start in starts:
                while not systemd.recv(4096).decode().startswith(start):
                    pass

        with subprocess.Popen([*MIDICONV, "run", *ON_JACK], stderr=subprocess.PIPE) as daemon:
            try:
                expect("EXTEND_TIMEOUT_USEC=", "READY=1", "STATUS=Waiting", *["WATCHDOG=1"] * 2)
                daemon.send_signal(signal.SIGHUP)
                expect("RELOADING=1\nMONOTONIC_USEC=", "READY=1")
            finally:
                daemon.terminate()
            expect("STOPPING=1")
            assert daemon.stderr.read().count(b"No JACK server") == 1
        assert daemon.returncode == 0


def test_a_closed_terminal_ends_a_foreground_run():
    pytest.importorskip("jack")
    window, terminal = os.openpty()
    take_terminal = "import os, sys; os.login_tty(0); os.execv(sys.argv[1], sys.argv[1:])"
    command = [sys.executable, "-c", take_terminal, *MIDICONV, "run", *ON_JACK]
    with subprocess.Popen(command, stdin=terminal) as daemon:
        try:
            os.close(terminal)
            wait_for(status)
            os.close(window)
            assert daemon.wait(PATIENCE_S) == 0
        finally:
            daemon.kill()


def test_a_bad_configuration_exits_with_2():
    assert midiconv("run", "--set", "midi.channel=17").returncode == 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.slow
def test_a_truncated_compile_cache_mends_itself(suffix, tmp_path):
    Engine(Config(), RATE)
    copy = shutil.copytree(cache_folder(), tmp_path / cache_folder().name)
    damaged = list(copy.rglob(f"tracker.*.{suffix}"))
    assert damaged
    for path in damaged:
        os.truncate(path, 100)
    script = "import midiconv, midiconv.engine as e; e.Engine(midiconv.Config(), 48000)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert any(path.stat().st_size > 100 for path in damaged)
