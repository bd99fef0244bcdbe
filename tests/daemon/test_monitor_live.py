"""The monitor's output, from the daemon as a subprocess between real JACK ports."""

import signal

import numpy as np
import pytest

from midiconv.daemon.control import ask
from midiconv.demo.string import Pluck, render
from tests.support.jack_rig import BEAR_PAUSES, Headphones, wait_for
from tests.support.live import ON_JACK, pluck, status, stop
from tests.support.spectrum import pitch_near
from tests.support.takes import RATE, keys

ON_PHONES = ("--set", "monitor.device=phones")
# A fifth up, so that the guitar itself cannot pass for the synth.
A_FIFTH_UP = ("--set", "midi.transpose=7")
both_backends = pytest.mark.parametrize("backend", ["portaudio", "jack"])


def assert_sounds(guitar, phones, played, expected):
    guitar.start(render([Pluck(0.1, 5, played, level_db=-6)], RATE))
    wait_for(lambda: status()["pitch"])
    phones.listen(0.4)
    left, right = phones.listen(0.5).T
    assert 0.01 < np.abs(left).max() <= 1
    assert np.array_equal(left, right)
    assert pitch_near(left, RATE, expected) == pytest.approx(expected, abs=0.05)


@both_backends
def test_the_monitor_plays_the_pitch_in_both_ears(backend, jack_server, guitar, recorder):
    phones = Headphones(jack_server)
    options = ["--set", f"audio.backend={backend}", *ON_PHONES, *A_FIFTH_UP]
    daemon = jack_server.start_daemon("--monitor", *options)
    recorder.connect("midiconv:midiconv", "recorder:midi")
    assert not phones.listen(0.1).any()
    assert_sounds(guitar, phones, 57, 64)
    stop(daemon)
    assert keys(recorder.messages) == [64]
    assert 'Monitor   "phones" (JACK), in the input\'s callback' in daemon.banner


def test_an_output_with_a_stream_of_its_own(jack_server, guitar):
    patches = (
        "from midiconv.devices.portaudio import output_choice",
        "output_choice.shares_clock = lambda *_: False",
        BEAR_PAUSES,
    )
    phones = Headphones(jack_server)
    daemon = jack_server.start_daemon("--monitor", *ON_PHONES, *A_FIFTH_UP, patches=patches)
    assert_sounds(guitar, phones, 57, 64)
    stop(daemon)
    assert "on its own clock" in daemon.banner


@both_backends
def test_the_hardware_is_the_default(backend, jack_server, guitar):
    daemon = jack_server.start_daemon("--monitor", "--set", f"audio.backend={backend}")
    assert all(guitar.client.get_all_connections(f"system:playback_{n}") for n in (1, 2))
    stop(daemon)


@both_backends
def test_a_missing_output_is_one_warning(backend, jack_server, guitar, recorder):
    daemon = jack_server.start_daemon("--monitor", "--set", f"audio.backend={backend}", *ON_PHONES)
    recorder.connect("midiconv:midiconv", "recorder:midi")
    pluck(guitar, 64)
    assert status()["monitor"] == "waiting for an output"
    phones = Headphones(jack_server)
    if backend == "portaudio":
        daemon.send_signal(signal.SIGHUP)
    wait_for(lambda: status()["monitor"] == '"phones" (JACK)')
    assert_sounds(guitar, phones, 57, 57)
    assert stop(daemon).count("MIDI carries on") == 1
    assert keys(recorder.messages) == [64, 57]


def test_a_lost_output_leaves_the_note_alone_and_returns(jack_server, guitar, recorder):
    phones = Headphones(jack_server)
    daemon = jack_server.start_daemon("--monitor", *ON_JACK, *ON_PHONES)
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.start(render([Pluck(0.1, 20, 57, level_db=-6)], RATE))
    wait_for(lambda: status()["pitch"])
    phones.unplug()
    wait_for(lambda: status()["monitor"] == "waiting for an output")
    phones = Headphones(jack_server)
    wait_for(lambda: phones.listen(0.05).any())
    assert [m.type for m in recorder.messages if m.type.startswith("note")] == ["note_on"]
    assert stop(daemon).count("MIDI carries on") == 1


@both_backends
def test_presets_turn_it_on_and_off(backend, jack_server, guitar, tmp_path):
    phones, path = Headphones(jack_server), tmp_path / "midiconv.toml"
    path.write_text("[presets.loud.monitor]\nenabled = true\n")
    options = ["--config", str(path), "--set", f"audio.backend={backend}", *ON_PHONES]
    daemon = jack_server.start_daemon(*options)
    assert not guitar.client.get_all_connections("phones:left")
    for key in (57, 62):
        ask("", "preset", name="loud")
        wait_for(lambda: status()["state"] == "playing" and "phones" in status()["monitor"])
        assert_sounds(guitar, phones, key, key)
        ask("", "preset", name="piano")
        assert not phones.listen(0.2).any()
        guitar.play(np.zeros(RATE // 4, np.float32))
    assert "monitor" not in stop(daemon)


def test_a_lost_input_leaves_silence(jack_server, guitar):
    phones = Headphones(jack_server)
    daemon = jack_server.start_daemon("--monitor", *ON_JACK, *ON_PHONES)
    assert_sounds(guitar, phones, 57, 57)
    guitar.client.deactivate()
    guitar.client.close()
    wait_for(lambda: status()["state"] == "waiting")
    patchbay = jack_server.client("patchbay")
    patchbay.connect("midiconv:out_1", "phones:left")
    assert not phones.listen(0.2).any()
    stop(daemon)
