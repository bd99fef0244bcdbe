import types

import numpy as np
import pytest

from midiconv.devices.portaudio import output as portaudio_output
from midiconv.devices.portaudio.device import Device
from midiconv.devices.portaudio.output_choice import choose_output, shares_clock
from midiconv.errors import Unavailable


def device(name, system="ALSA"):
    return Device(0, name, system, 2, 48_000, 0.01, name == "default")


OUTPUTS = [device("HDMI"), device("Scarlett"), device("default"), device("system", "JACK")]


@pytest.mark.parametrize(
    ("wanted", "source", "chosen", "duplex"),
    [
        ("", device("Scarlett"), "Scarlett", True),
        ("", device("Guitar cable"), "default", False),
        ("", device("effects", "JACK"), "system", True),
        ("hdmi", device("Scarlett"), "HDMI", False),
    ],
)
def test_the_choice_of_output(wanted, source, chosen, duplex):
    output = choose_output(wanted, [*OUTPUTS, device("effects", "JACK")], source)
    assert (output.name, shares_clock(source, output)) == (chosen, duplex)


def test_a_wrong_name_is_answered_with_the_right_ones():
    with pytest.raises(Unavailable, match=r'No output matches "phones"\. Outputs: "HDMI"'):
        choose_output("phones", OUTPUTS)


def test_a_separate_output_whose_callbacks_stop_is_lost(monkeypatch):
    now, opened = [0.0], {}
    stream = types.SimpleNamespace(start=lambda: None)
    portaudio = types.SimpleNamespace(OutputStream=lambda **given: opened.update(given) or stream)
    monkeypatch.setattr(portaudio_output, "sounddevice", lambda: portaudio)
    monkeypatch.setattr(portaudio_output, "time", types.SimpleNamespace(monotonic=lambda: now[0]))
    output = portaudio_output.SeparateOutput(device("HDMI"), 44_100, 128)
    buffer = np.ones((128, 2), np.float32)
    opened["callback"](buffer, 128, None, None)
    assert not buffer.any()
    troubles = []
    for _ in range(20):
        now[0] += 0.04
        troubles.append(output.trouble())
    assert not any(troubles[:14])
    assert "stopped taking audio" in troubles[-1]
