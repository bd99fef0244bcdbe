"""Failures that a real device cannot be made to have on demand, against a real MIDI port."""

import contextlib

import numpy as np
import pytest

from midiconv import MidiconvError, load_config
from midiconv.midi.ports import MidiOutput
from midiconv.service.daemon import Daemon
from midiconv.synth.string import Pluck, render
from tests.support.jack_rig import MidiListener, wait_for
from tests.support.takes import RATE, assert_left_at_rest, keys

ALL_NOTES_OFF = 123
RINGING = render([Pluck(0.05, 1, 57.2)], RATE)[: RATE // 2, None]


class HandFedSource:
    name, sample_rate, channels, dropouts, closed = "the test", RATE, 1, 0, False

    def start(self, handler):
        self.feed = handler

    def close(self):
        self.closed = True


@contextlib.contextmanager
def daemon_with_a_note(jack_server):
    """Yields the daemon and its source; afterwards checks that nothing was left sounding."""
    listener, source = MidiListener(jack_server), HandFedSource()
    config = load_config(overrides={"midi.api": "jack", "midi.connect": "listener"})
    with contextlib.closing(Daemon(config, source, MidiOutput(config.midi))) as daemon:
        daemon.start()
        source.feed(RINGING, False)
        wait_for(lambda: keys(listener.messages))
        yield daemon, source
    assert source.closed
    assert keys(listener.messages) == [57]
    assert_left_at_rest(listener.messages)


def test_the_status_shows_the_note(jack_server):
    with daemon_with_a_note(jack_server) as (daemon, _):
        status = next(daemon.watch())
        assert status.pitch == pytest.approx(57.2, abs=0.03)
        assert -40 < status.level_db < -14
        assert (status.channel, status.clipped, status.dropouts) == (1, 0, 0)


def test_a_stalled_input_is_an_error(jack_server):
    with (
        daemon_with_a_note(jack_server) as (daemon, _),
        pytest.raises(MidiconvError, match="No audio is coming from the test"),
    ):
        list(daemon.watch())


def test_a_failure_on_the_audio_thread_reaches_the_main_loop(jack_server):
    with daemon_with_a_note(jack_server) as (daemon, source):
        source.feed(None, False)
        with pytest.raises(MidiconvError, match="Playing failed"):
            list(daemon.watch())


def test_the_synth_is_silenced_before_the_audio_closes_and_the_port_goes_after(jack_server):
    """A lost device can hang in `close`, and removing a JACK port blocks the audio callback."""
    listener, source = MidiListener(jack_server), HandFedSource()
    config = load_config(overrides={"midi.api": "jack", "midi.connect": "listener"})
    onlooker = jack_server.client("onlooker")

    def close():
        wait_for(lambda: any(message.is_cc(ALL_NOTES_OFF) for message in listener.messages))
        source.closed = bool(onlooker.get_ports("midiconv:"))

    source.close = close
    with contextlib.closing(Daemon(config, source, MidiOutput(config.midi))) as daemon:
        daemon.start()
    assert source.closed
    wait_for(lambda: not onlooker.get_ports("midiconv:"))


def test_a_dropout_ends_the_note(jack_server):
    with daemon_with_a_note(jack_server) as (daemon, source):
        source.feed(np.zeros((16, 1), np.float32), True)
        assert daemon.status().pitch is None
