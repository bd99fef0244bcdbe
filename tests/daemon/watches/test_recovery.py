"""Servers, inputs and synths that go away, around the daemon as a subprocess."""

import numpy as np
import pytest

from midiconv import Config
from midiconv.demo.string import Pluck, render
from midiconv.engine import Engine
from midiconv.midi.protocol import NOTE_OFF, NOTE_ON
from tests.support.jack_rig import PATIENCE_S, Guitar, Recorder, wait_for
from tests.support.live import HELD_BEND, ON_JACK, controls, hold_a_bent_note, pluck, status, stop
from tests.support.takes import RATE, RIFF_KEYS, assert_left_at_rest, keys


def test_the_jack_backend_puts_each_note_on_the_sample_that_decided_it(
    jack_server, guitar, recorder, riff_audio
):
    daemon = jack_server.start_daemon(*ON_JACK, "--connect", "record")
    recorder.connect("guitar:two", "recorder:audio")
    guitar.play(riff_audio)
    stop(daemon)

    heard = np.concatenate(recorder.blocks[:])
    began = np.flatnonzero(heard)[0] - np.flatnonzero(riff_audio)[0]
    messages = Engine(Config(), RATE).process(riff_audio)
    expected = [(sent - 1, m) for sent, _, m in messages if m[0] in (NOTE_ON, NOTE_OFF)]
    arrivals = zip(recorder.frames, recorder.messages, strict=True)
    notes = [(frame - began, m.bin()) for frame, m in arrivals if m.type.startswith("note")]
    assert keys(recorder.messages) == RIFF_KEYS
    assert notes == expected
    assert_left_at_rest(recorder.messages)


def test_the_jack_backend_outlives_its_server_and_takes_the_new_rate(jack_server, guitar, recorder):
    daemon = jack_server.start_daemon(*ON_JACK, "--connect", "record")
    hold_a_bent_note(guitar, recorder, connect=False)
    jack_server.kill()
    try:
        wait_for(lambda: status()["state"] == "waiting")
        assert status()["pitch"] is None
    finally:
        jack_server.start(rate=44_100)
    guitar, recorder = Guitar(jack_server), Recorder(jack_server)
    wait_for(lambda: status()["sample_rate"] == 44_100 and (6, 2) in controls(recorder.messages))
    pluck(guitar, 64, rate=44_100)
    assert stop(daemon).count("The JACK server has stopped") == 1
    assert keys(recorder.messages) == [64]


@pytest.mark.parametrize("state", ["playing", "waiting"])
@pytest.mark.slow
def test_portaudio_exits_when_its_jack_server_dies(state, jack_server, guitar, recorder):
    if state == "playing":
        daemon = jack_server.start_daemon(patches=())
        hold_a_bent_note(guitar, recorder)
    else:
        daemon = jack_server.spawn_daemon("--device", "Scarlett", patches=())
        wait_for(status)
    jack_server.kill()
    try:
        assert daemon.wait(PATIENCE_S) == 1
        assert "The JACK server has stopped" in daemon.stderr.read()
    finally:
        jack_server.start()


@pytest.mark.parametrize("backend", ["portaudio", "jack"])
def test_an_input_that_is_missing_at_first_is_waited_for(backend, jack_server, recorder):
    daemon = jack_server.spawn_daemon("--set", f"audio.backend={backend}")
    wait_for(lambda: status().get("state") == "waiting")
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar = Guitar(jack_server)
    wait_for(lambda: status()["state"] == "playing")
    pluck(guitar, 64)
    assert status()["reconnects"] == 0
    stop(daemon)
    assert keys(recorder.messages) == [64]


def test_an_input_that_goes_ends_its_note_and_plays_on_return(jack_server, guitar, recorder):
    daemon = jack_server.start_daemon(*ON_JACK)
    hold_a_bent_note(guitar, recorder)
    guitar.client.deactivate()
    guitar.client.close()
    wait_for(lambda: status()["state"] == "waiting")
    wait_for(lambda: any(message.type == "note_off" for message in recorder.messages))
    guitar = Guitar(jack_server)
    wait_for(lambda: status()["state"] == "playing")
    pluck(guitar, 64)
    assert status()["reconnects"] == 1
    stop(daemon)
    assert keys(recorder.messages) == [57, 64]
    assert_left_at_rest(recorder.messages)


def test_a_server_that_stands_still_ends_the_note_and_playing_resumes(
    jack_server, guitar, recorder
):
    daemon = jack_server.start_daemon(*ON_JACK, patches=())
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.start(render(HELD_BEND, RATE))
    wait_for(lambda: status()["pitch"])
    with guitar.halting():
        wait_for(lambda: status()["pitch"] is None)
    guitar.start(render([Pluck(0.3, 20, 64)], RATE))
    wait_for(lambda: 64 in keys(recorder.messages))
    stop(daemon)
    assert_left_at_rest(recorder.messages)


@pytest.mark.parametrize("backend", ["portaudio", "jack"])
def test_a_synth_that_comes_and_goes_hears_the_range_each_time(backend, jack_server, guitar):
    options = ["--connect", "record", "--set", "midi.bend_range=7"]
    daemon = jack_server.start_daemon("--set", f"audio.backend={backend}", *options)
    for key in (60, 64):
        wait_for(lambda: status()["port"].startswith("waiting"))
        synth = Recorder(jack_server)
        wait_for(lambda s=synth: (6, 7) in controls(s.messages) and status()["state"] == "playing")
        pluck(guitar, key)
        assert keys(synth.messages) == [key]
        synth.client.deactivate()
        synth.client.close()
    assert status()["reconnects"] == 1
    stop(daemon)
