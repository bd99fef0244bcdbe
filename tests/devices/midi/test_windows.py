"""Windows MIDI cannot run here. The stand-in numbers its ports and raises as RtMidi does."""

import contextlib

import pytest
import rtmidi

from midiconv import load_config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.engines import idle_engine
from midiconv.daemon.log import Log
from midiconv.daemon.watches import port
from midiconv.devices.portaudio.backend import PortAudioBackend

NOTE, NOTES_OFF = bytes((0x90, 60, 100)), bytes((0xB0, 123, 0))


class WinMM:
    def __init__(self):
        self.devices, self.opened, self.heard = ["Keys", "Synth"], [], []
        self.handle_is_dead = False

    def get_ports(self):
        return [f"{name} {index}" for index, name in enumerate(self.devices)]

    def get_port_count(self):
        return len(self.devices)

    def open_port(self, index, _name):
        self.opened.append(self.devices[index])
        self.handle_is_dead = False

    def send_message(self, message):
        self._use_handle()
        self.heard.append(message)

    def _use_handle(self):
        if self.handle_is_dead:
            raise rtmidi.SystemError("MidiOutWinMM: error")

    close_port = delete = _use_handle


@pytest.fixture(params=["synth", "Synth 1"])
def rig(request, monkeypatch):
    """The driver, the relay that sends to it, and a function that does the main loop's work."""
    driver = WinMM()
    monkeypatch.setattr(rtmidi, "get_compiled_api", lambda: [rtmidi.API_WINDOWS_MM])
    monkeypatch.setattr(rtmidi, "MidiOut", lambda *_: driver)
    monkeypatch.setattr(port, "CHECK_EVERY_S", 0)
    config = load_config(overrides={"midi.connect": request.param, "midi.api": "auto"})
    with contextlib.closing(PortAudioBackend(config.midi)) as backend:
        relay = Relay(idle_engine(config), backend.send)
        relay.stop()
        watch = port.PortWatch(relay, Log(), lambda: None)
        watch.open(backend)
        driver.heard.clear()
        yield driver, relay, lambda: watch.tick(backend)


@pytest.mark.parametrize("meanwhile", [["Keys"], ["Keys", "Synth"]], ids=["slow", "quick"])
def test_a_failed_send_leads_to_a_reconnection(rig, meanwhile, capsys):
    driver, relay, tick = rig
    driver.devices, driver.handle_is_dead = meanwhile, True
    relay.emit([NOTE])
    tick()
    driver.devices = ["Synth", "Keys"]
    tick()
    assert '"Synth 1" has gone' in capsys.readouterr().err
    assert driver.opened == ["Synth", "Synth"]
    assert NOTES_OFF in driver.heard


def test_a_new_index_is_not_an_unplug(rig):
    driver, relay, tick = rig
    driver.devices = ["Synth"]
    tick()
    relay.emit([NOTE])
    assert (driver.opened, driver.heard) == (["Synth"], [NOTE])
