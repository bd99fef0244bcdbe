"""Presets and pedals, with the daemon as a subprocess between real JACK ports."""

import signal

import pytest

from tests.support.command import midiconv
from tests.support.jack_rig import PedalBoard, wait_for
from tests.support.live import controls, hold_a_bent_note, pluck, status, stop
from tests.support.takes import keys

HOLD, MUTE, PANIC, ALL_SOUND_OFF = 66, 80, 81, 120
SETTINGS = """
[control]
connect = "board"
map = [{cc = 11, setting = "midi.transpose", low = 0, high = 12}]
"""
on_both_backends = pytest.mark.parametrize("backend", ["portaudio", "jack"])


def sounding(messages):
    notes = set()
    for message in messages[:]:
        if message.type == "note_on":
            notes.add((message.channel, message.note))
        elif message.type == "note_off":
            notes.discard((message.channel, message.note))
    return notes


def start(jack_server, backend, tmp_path):
    path = tmp_path / "live.toml"
    path.write_text(SETTINGS)
    options = ["--config", path, "--connect", "recorder", "--set", f"audio.backend={backend}"]
    return jack_server.start_daemon(*options)


@on_both_backends
def test_programs_pedals_and_a_mapped_controller(backend, jack_server, guitar, recorder, tmp_path):
    board = PedalBoard(jack_server)
    daemon = start(jack_server, backend, tmp_path)
    recorder.connect("midiconv:midiconv", "midiconv(-in)?:control")  # a feedback loop
    board.send("program_change", program=2)
    wait_for(lambda: status()["preset"] == "lead" and (6, 12) in controls(recorder.messages))

    board.press(MUTE)
    board.press(11)
    pluck(guitar, 50)
    board.press(MUTE, 0)
    pluck(guitar, 52)
    wait_for(lambda: keys(recorder.messages))
    assert keys(recorder.messages) == [64]

    board.press(PANIC)
    wait_for(lambda: (ALL_SOUND_OFF, 0) in controls(recorder.messages))
    stop(daemon)
    assert not sounding(recorder.messages)


@on_both_backends
def test_a_board_that_vanishes_lets_go_and_is_found_again(
    backend, jack_server, guitar, recorder, tmp_path
):
    board = PedalBoard(jack_server)
    daemon = start(jack_server, backend, tmp_path)
    hold_a_bent_note(guitar, recorder, connect=False)
    board.press(HOLD)
    pluck(guitar, 64)
    assert (0, 57) in sounding(recorder.messages)
    board.client.deactivate()
    board.client.close()
    wait_for(lambda: not sounding(recorder.messages))
    assert any("has gone" in line for line in daemon.stderr)

    board = PedalBoard(jack_server)
    board.wait_until_heard()
    board.send("program_change", program=1)
    wait_for(lambda: status()["preset"] == "piano" and status()["state"] == "playing")
    stop(daemon)


def test_the_preset_command_switches_and_a_reload_keeps_it(jack_server, guitar, recorder, tmp_path):
    daemon = start(jack_server, "jack", tmp_path)
    assert midiconv("preset", "Lead").stdout == "Preset: lead.\n"
    wrong = midiconv("preset", "pino")
    assert wrong.returncode == 2
    assert 'Did you mean "piano"' in wrong.stderr
    daemon.send_signal(signal.SIGHUP)
    assert any("Reloaded" in line for line in daemon.stdout)
    assert "* lead         program 2\n" in midiconv("preset").stdout
    stop(daemon)
