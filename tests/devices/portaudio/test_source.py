"""What PortAudio is asked for, with stand-in device lists."""

import types

import pytest

from midiconv.config.schema import AudioConfig
from midiconv.devices.portaudio import source as portaudio_source
from midiconv.devices.portaudio.device import Device
from midiconv.devices.portaudio.output import DuplexOutput


def opened(monkeypatch, device, duplex=False, handler=None, **settings):
    asked = {}

    def stream(**given):
        asked.update(given)
        return types.SimpleNamespace(start=lambda: None)

    portaudio = types.SimpleNamespace(InputStream=stream, Stream=stream)
    monkeypatch.setattr(portaudio_source, "sounddevice", lambda: portaudio)
    monkeypatch.setattr(portaudio_source, "list_inputs", lambda: [device])
    source = portaudio_source.PortAudioSource(AudioConfig(**settings))
    source.duplex = DuplexOutput(device) if duplex else None
    source.start(handler)
    return asked


@pytest.mark.parametrize("rate", [44_100, 48_000])
@pytest.mark.parametrize(("system", "blocks"), [("ALSA", 3), ("Core Audio", 1)])
def test_only_alsa_capture_gets_spare_periods(monkeypatch, system, blocks, rate):
    device = Device(0, "card", system, 2, rate, 0.01, True)
    asked = opened(monkeypatch, device, duplex=True)
    in_s, out_s = asked["latency"]
    assert (asked["blocksize"], int(in_s * rate), out_s) == (128, blocks * 128, 128 / rate)
    assert opened(monkeypatch, device)["latency"] == in_s
