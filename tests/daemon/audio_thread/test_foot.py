"""Presets and pedals, block by block."""

import contextlib
import time
from collections import deque

import numpy as np
import pytest

from midiconv import load_config
from midiconv.daemon import realtime
from midiconv.daemon.audio_thread.foot import AT_REST_S
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from midiconv.devices.midi.input import MidiInput
from tests.daemon.test_daemon import Bench
from tests.support.live import controls
from tests.support.takes import keys, read_midi

SUSTAIN, MUTE = 64, 80


class Stage(Bench):
    """A backend that is its own pedal board."""

    def __init__(self):
        super().__init__()
        self.control, self.inbox, self.boards, self.looped = self, deque(), {"board"}, False

    def send(self, message):
        super().send(message)
        if self.looped:
            self.inbox += [message, message]

    def receive(self):
        return self.inbox.popleft() if self.inbox else None

    def senders(self):
        return set(self.boards)

    def tend(self, _close_audio):
        pass

    def cc(self, control, value, channel=0):
        self.inbox.append(bytes((0xB0 | channel, control, value)))

    def blocks(self, count=1):
        for _ in range(count):
            self.source.feed(np.zeros((16, 1), np.float32), False)

    def step(self):
        self.blocks()
        self.daemon.tick()
        self.blocks()

    def program(self, number):
        self.inbox.append(bytes((0xC0, number)))
        self.step()


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setattr(realtime, "promote", lambda _thread: True)
    with contextlib.ExitStack() as stack:

        def start(text=""):
            (tmp_path / "foot.toml").write_text(text)
            stage = Stage()
            stage.daemon = Daemon(load_config(tmp_path / "foot.toml"), Log(), lambda _: stage)
            stack.callback(stage.daemon.close)
            stage.daemon.start()
            stage.step()
            return stage

        yield start


def test_a_pedal_acts_without_a_tick_and_only_on_its_channel(start):
    stage = start("control.channel = 2")
    stage.cc(MUTE, 127, channel=1)
    stage.cc(MUTE, 0, channel=0)
    stage.source.ring(57)
    assert keys(stage.messages) == []


def test_only_a_change_of_tracking_replaces_the_tracker_and_mute_outlasts_it(start):
    stage = start()
    tracker = stage.daemon.rig.relay.engine.tracker
    stage.cc(MUTE, 127)
    stage.program(2)
    assert (stage.daemon.status().preset, stage.daemon.rig.relay.engine.tracker) == (
        "lead",
        tracker,
    )
    stage.program(4)
    assert stage.daemon.rig.relay.engine.tracker is not tracker
    stage.source.ring(57)
    assert keys(stage.messages) == []


def test_a_program_with_no_preset_and_broken_messages_change_nothing(start, capsys):
    stage = start('control.programs = ["piano"]')
    stage.inbox += [b"", b"\xc0", b"\xb0\x40", b"\xb0\x40\xff", b"\xf0\x01\xf7", b"\xf8"]
    stage.program(1)
    assert (stage.daemon.status().preset, stage.daemon.rig.relay.pedals) == ("default", set())
    assert "Program 1 has no preset" in capsys.readouterr().err


def test_a_take_goes_on_across_presets_with_each_bend_range(start, tmp_path):
    stage = start(f'record.directory = "{tmp_path / "takes"}"')
    stage.program(2)
    stage.source.ring(57)
    stage.program(4)
    stage.source.ring(64)
    stage.daemon.close()
    (take,) = map(read_midi, (tmp_path / "takes").iterdir())
    ranges = [value for control, value in controls(take) if control == 6]
    assert (keys(take)[-1], ranges[0], ranges[-1]) == (64, 12, 2)


def test_a_reload_leaves_a_preset_that_is_gone(start, capsys):
    stage = start("[presets.solo]\nmidi.transpose = 5")
    stage.daemon.choose_preset("SOLO")
    stage.daemon.reload(load_config())
    assert stage.daemon.status().preset == "default"
    assert '"solo" is gone' in capsys.readouterr().err


def test_a_sweep_of_the_bend_range_is_announced_once(start):
    stage = start('control.map = [{cc = 11, setting = "midi.bend_range", low = 1, high = 24}]')
    stage.messages.clear()
    for value in range(128):
        stage.cc(11, value)
    stage.blocks(2)
    time.sleep(AT_REST_S)
    stage.step()
    assert [value for control, value in controls(stage.messages) if control == 6] == [24]


def test_a_bouncing_pedal_does_not_chase_its_echo(start):
    stage = start()
    stage.looped = True
    for value in (127, 0):
        stage.cc(SUSTAIN, value)
    stage.blocks(20)
    assert (len(stage.inbox), stage.daemon.rig.relay.pedals) == (0, set())


def test_a_looped_controller_presses_no_pedal(start):
    stage = start("controllers.envelope = 20\ncontrol.mute = 20")
    stage.looped = True
    stage.source.ring(57)
    assert max(value for control, value in controls(stage.messages) if control == 20) >= 64
    assert stage.daemon.status().pitch == pytest.approx(57, abs=0.1)
    assert not stage.daemon.rig.relay.pedals


def test_with_no_loop_a_quick_second_press_counts(start):
    stage = start()
    for value in (127, 0, 127):
        stage.cc(SUSTAIN, value)
        stage.blocks()
    stage.step()  # senders are watched from the first tick with a pedal down
    assert stage.daemon.rig.relay.pedals == {"sustain"}
    stage.boards.clear()
    stage.step()
    assert not stage.daemon.rig.relay.pedals


def test_a_system_with_no_virtual_ports_still_connects_to_a_board(monkeypatch):
    opened = []

    class WindowsInput:
        def __init__(self, *_):
            pass

        def open_virtual_port(self, _name):
            raise NotImplementedError

        def get_ports(self):
            return ["Keys 0", "Board 1"]

        def open_port(self, index, _name):
            opened.append(index)

    monkeypatch.setattr("rtmidi.MidiIn", WindowsInput)
    config = load_config(overrides={"control.connect": "board"})
    MidiInput(config.control, "Windows MIDI", "midiconv").tend(lambda: None)
    assert opened == [1]
