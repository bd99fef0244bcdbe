"""With a stand-in for the list that PortAudio gives on Windows. Nothing here ran on Windows."""

import types

import numpy as np
import pytest

from midiconv.config.schema import AudioConfig
from midiconv.devices.portaudio import listing, output, source
from midiconv.devices.portaudio.output_choice import choose_output, list_outputs

APIS = ["MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS"]
# Name, driver system, inputs, outputs and latency. MME keeps 31 letters of a name.
ROWS = [
    ("Microphone (Realtek(R) Audio)", 0, 2, 0, 0.09),
    ("Analogue 1 + 2 (Focusrite USB A", 0, 2, 0, 0.09),
    ("Speakers (Realtek(R) Audio)", 0, 0, 2, 0.09),
    ("Speakers (Focusrite USB Audio)", 0, 0, 2, 0.09),
    ("Analogue 1 + 2 (Focusrite USB Audio)", 1, 2, 0, 0.12),
    ("Speakers (Realtek(R) Audio)", 2, 0, 2, 0.003),
    ("Speakers (Focusrite USB Audio)", 2, 0, 4, 0.003),
    ("Analogue 1 + 2 (Focusrite USB Audio)", 2, 4, 0, 0.003),
    ("Microphone (Realtek(R) Audio)", 2, 2, 0, 0.003),
    ("Microphone (USB Guitar Cable)", 2, 1, 0, 0.003),
    ("Speakers (Focusrite USB Audio) [Loopback]", 2, 4, 0, 0.003),
    ("Analogue 1 + 2 (Focusrite wave)", 3, 2, 0, 0.002),
]


@pytest.fixture(autouse=True)
def asked(monkeypatch):
    """What the last stream was opened with."""
    asked = {}

    def stream(**given):
        asked.update(given)
        return types.SimpleNamespace(start=lambda: None)

    devices = [
        {"index": index, "name": name, "hostapi": api, "default_samplerate": 48_000.0}
        | {"max_input_channels": ins, "default_low_input_latency": latency_s}
        | {"max_output_channels": outs, "default_low_output_latency": latency_s}
        for index, (name, api, ins, outs, latency_s) in enumerate(ROWS)
    ]
    apis = [{"name": name} for name in APIS]
    apis[2] |= {"default_input_device": 8, "default_output_device": 5}
    portaudio = types.SimpleNamespace(
        query_devices=lambda: devices,
        _initialized=1,
        query_hostapis=lambda: apis,
        default=types.SimpleNamespace(device={"input": 0, "output": 2}),
        InputStream=stream,
        OutputStream=stream,
        WasapiSettings=dict,
    )
    for module in (listing, output, source):
        monkeypatch.setattr(module, "sounddevice", lambda: portaudio)
    return asked


@pytest.mark.parametrize(
    ("wanted", "heard", "played"),
    [("", 8, 5), ("focusrite", 7, 6), ("guitar", 9, 5), (ROWS[1][0], 1, 3)],
)
def test_wasapi_is_preferred_and_the_interface_keeps_its_own_output(wanted, heard, played):
    chosen = listing.choose_input(wanted, listing.list_inputs())
    assert (chosen.index, choose_output("", list_outputs(), chosen).index) == (heard, played)


def test_every_input_is_opened_and_only_those_in_use_are_passed_on(asked):
    blocks = []
    opened = source.PortAudioSource(AudioConfig(device="focusrite", channel=1))
    opened.start(lambda block, _lost: blocks.append(block.tolist()))
    assert (asked["channels"], asked["extra_settings"]) == (4, None)
    status = types.SimpleNamespace(input_overflow=False)
    asked["callback"](np.array([[1, 2, 3, 4]], np.float32), 1, None, status)
    assert blocks == [[[1]]]


def test_a_rate_other_than_the_mixers_is_converted(asked):
    source.PortAudioSource(AudioConfig(sample_rate=44_100)).start(print)
    assert asked["extra_settings"] == {"auto_convert": True}


def test_every_output_is_opened_and_only_two_sound(asked, monkeypatch):
    monkeypatch.setattr(output.ClockBridge, "read", lambda _self, out: out.fill(0.5))
    output.SeparateOutput(choose_output("focusrite", list_outputs()), 48_000, 128)
    assert asked["channels"] == 4
    buffer = np.ones((128, 4), np.float32)
    asked["callback"](buffer, 128, None, None)
    assert buffer[-1].tolist() == [0.5, 0.5, 0, 0]
