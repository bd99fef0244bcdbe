"""PipeWire beside sound cards, which the live tests have none of."""

import contextlib

import pytest

from midiconv.config.schema import AudioConfig, MidiConfig
from midiconv.devices.pipewire.graph import Graph, Node, read_graph
from midiconv.devices.portaudio import backend, source
from midiconv.devices.portaudio.device import Device
from midiconv.devices.portaudio.listing import choose_input
from midiconv.devices.portaudio.output_choice import choose_output
from midiconv.devices.portaudio.pipewire_devices import with_nodes
from midiconv.errors import Unavailable

CARD = Device(0, "Scarlett 2i2 USB: Audio (hw:1,0)", "ALSA", 2, 44_100, 0.005, False)
GATEWAY = Device(1, "pipewire", "ALSA", 64, 44_100, 0.009, False)
NODES = (
    Node("mic", "Built-in Audio", "input", 2, "40", True),
    Node("usb-in", "Scarlett 2i2 Pro", "input", 2, "41", False),
    Node("speakers", "Built-in Audio", "output", 2, "40", True),
    Node("usb-out", "Scarlett 2i2 Pro", "output", 2, "41", False),
)


def listed(direction="input", nodes=NODES, default_channels=64):
    default = Device(2, "default", "ALSA", default_channels, 44_100, 0.009, True)
    graph = Graph("1.0", 48_000, 32, nodes)
    return with_nodes([CARD, GATEWAY, default], GATEWAY, graph, direction)


def test_a_card_is_reached_through_pipewire_unless_its_alsa_name_is_given():
    chosen = choose_input("scarlett", listed())
    assert (chosen.index, chosen.node, chosen.sample_rate) == (GATEWAY.index, "usb-in", 48_000)
    assert choose_output("", listed("output"), chosen).node == "usb-out"
    assert choose_input("hw:1", listed()) == CARD


def test_a_card_that_pipewire_splits_is_still_found_by_its_name():
    sockets = tuple(Node(f"in{n}", f"Scarlett Input {n}", "input", 1, "41", False) for n in "12")
    assert choose_input("scarlett", listed(nodes=sockets)) == CARD
    assert choose_input("input 2", listed(nodes=sockets)).node == "in2"


def test_two_of_a_kind_can_be_told_apart():
    pair = tuple(Node(name, "Scarlett", "input", 2, name, False) for name in ("usb-a", "usb-b"))
    assert choose_input("usb-b", listed(nodes=pair)).node == "usb-b"


def test_an_alsa_default_that_leads_elsewhere_stays_the_default():
    inputs = listed(default_channels=128)
    assert choose_input("", inputs).label == '"default" (ALSA)'
    assert choose_input("pipewire", inputs).node == "mic"


def test_with_no_server_there_is_no_graph():
    assert read_graph() is None


def test_a_card_is_not_taken_from_a_pipewire_that_is_restarting(jack_server, monkeypatch):
    inputs = listed()
    for module in (backend, source):
        monkeypatch.setattr(module, "list_inputs", lambda: inputs)
    for name in ("rescan", "let_go"):  # the real PortAudio is shared with other tests
        monkeypatch.setattr(backend, name, lambda: None)
    audio = AudioConfig(device="scarlett")
    with contextlib.closing(backend.PortAudioBackend(MidiConfig(api="jack"))) as system:
        assert "PipeWire" in system.find_source(audio).name
        for inputs in ([CARD], listed(nodes=NODES[:1])):  # noqa: B007 (the stand-in reads it)
            with pytest.raises(Unavailable, match="PipeWire"):
                system.find_source(audio)
        assert "hw:1" in system.find_source(AudioConfig(device="hw:1")).name
