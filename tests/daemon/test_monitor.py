"""The monitor in the daemon, block by block."""

import numpy as np

from midiconv import load_config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.demo.string import Pluck, render
from midiconv.devices.portaudio.device import Device
from midiconv.devices.portaudio.output import DuplexOutput
from midiconv.engine import Engine
from tests.support.takes import RATE

BLOCK = 120


def monitored(**settings):
    overrides = {f"monitor.{key}": value for key, value in settings.items()}
    return load_config(overrides={"monitor.enabled": True, "monitor.waveform": "sine", **overrides})


def blocks():
    return np.split(render([Pluck(0.05, 1, 57)], RATE)[:24_000, None], 24_000 // BLOCK)


def test_midi_goes_out_before_its_block_is_rendered():
    events = []
    relay = Relay(Engine(monitored(), RATE), lambda _: events.append("midi"))
    relay.sound.connect(lambda _: events.append("sound"))
    for block in blocks():
        relay.handle(block, False)
        assert events[-1] == "sound"
    assert "midi" in events


def test_a_stopped_relay_leaves_the_duplex_buffer_silent():
    relay = Relay(Engine(monitored(), RATE), lambda _: None)
    output = DuplexOutput(Device(0, "card", "ALSA", 2, RATE, 0.01, True))
    relay.sound.connect(output.play)
    buffer = np.zeros((BLOCK, 2), np.float32)
    for block in blocks():
        output.begin_block(buffer)
        relay.handle(block, False)
    assert buffer.any()
    relay.stop()
    output.begin_block(buffer)
    relay.handle(block, False)
    assert not buffer.any()


def test_changes_in_mid_note_do_not_click():
    relay, heard = Relay(Engine(monitored(), RATE), lambda _: None), []
    relay.sound.connect(lambda mono: heard.append(mono.copy()))
    quieter, successor = monitored(gain_db=-24), Engine(monitored(gain_db=-24), RATE)
    changes = {
        60: lambda: relay.reconfigure(quieter),
        120: lambda: relay.swap(successor),
        180: relay.sound.fade_out,
    }
    for index, block in enumerate(blocks()):
        if index in changes:
            relay.submit(changes[index])
        relay.handle(block, False)
    before, after = (np.abs(heard[first : first + 5]).max() for first in (55, 115))
    assert 0 < after < before / 3
    steepest_sine = before * 2 * np.pi * 220 / RATE
    assert np.abs(np.diff(np.concatenate(heard[55:]))).max() < 1.2 * steepest_sine
    assert not np.any(heard[181:])
