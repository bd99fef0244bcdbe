"""Failures that a real device cannot be made to have on demand."""

import contextlib
import sys
import time

import mido
import numpy as np
import pytest

from midiconv import Config, MidiconvError, load_config
from midiconv.daemon import realtime
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from midiconv.daemon.watches.input import LOST_S, TICK_S
from midiconv.demo.string import Pluck, render
from midiconv.devices.portaudio.backend import PortAudioBackend
from midiconv.errors import Unavailable
from tests.support.jack_rig import MidiListener, wait_for
from tests.support.takes import RATE, assert_left_at_rest, keys, read_midi

ALL_NOTES_OFF = 123


class HandFedSource:
    name, channels, dropouts, closed = "the test", 1, 0, False
    on_jack, stall_means = False, "reopen"

    def __init__(self, sample_rate=RATE):
        self.sample_rate = sample_rate

    def start(self, handler):
        self.feed = handler

    def ring(self, pitch):
        audio = render([Pluck(0.05, 1, pitch)], self.sample_rate)[:24_000, None]
        for block in np.split(audio, 200):
            self.feed(block, False)

    def trouble(self):
        return None

    def close(self):
        self.closed = True


class Bench:
    """A backend whose input the test plugs in and pulls out."""

    port, retry_s, send_at, can_hang = "", 0, None, False
    control = None

    def __init__(self):
        self.source, self.messages = HandFedSource(), []

    def send(self, message):
        self.messages.append(mido.Message.from_bytes(message))

    def tend_port(self, _close_audio):
        opened, self.port = not self.port, "a port"
        return opened

    def take_newcomers(self):
        return []

    def stalled_listeners(self):
        return []

    def find_source(self, _config):
        if self.source.closed:
            raise Unavailable("No input.")
        return self.source

    def silence(self, _channel):
        pass

    def close(self):
        pass


@pytest.fixture(autouse=True)
def no_realtime(monkeypatch):
    monkeypatch.setattr(realtime, "promote", lambda _thread: False)


@contextlib.contextmanager
def daemon_with_a_note(config=None):
    """Yields the daemon and its backend; afterwards checks that nothing was left sounding."""
    bench = Bench()
    with contextlib.closing(Daemon(config or Config(), Log(), lambda _: bench)) as daemon:
        daemon.start()
        bench.source.ring(57.2)
        daemon.tick()
        yield daemon, bench
    assert bench.source.closed
    assert keys(bench.messages)[0] == 57
    assert_left_at_rest(bench.messages)


def tick_for(daemon, seconds):
    for _ in range(int(seconds / TICK_S)):
        daemon.tick()


def test_the_status_shows_the_note():
    with daemon_with_a_note() as (daemon, _):
        status = daemon.status()
        assert status.pitch == pytest.approx(57.2, abs=0.03)
        assert -40 < status.level_db < -14
        assert (status.channel, status.clipped, status.dropouts) == (1, 0, 0)


def test_a_short_stall_ends_the_note_within_250_ms_and_is_a_dropout():
    with daemon_with_a_note() as (daemon, bench):
        tick_for(daemon, 0.25 - TICK_S)
        assert_left_at_rest(bench.messages)
        bench.source.ring(64)
        daemon.tick()
        assert keys(bench.messages)[-1] == 64
        assert (daemon.status().dropouts, daemon.status().reconnects) == (1, 0)


def test_an_unplugged_input_returns_at_another_rate_into_the_same_take(tmp_path, capsys):
    config = load_config(overrides={"record.directory": str(tmp_path)})
    with daemon_with_a_note(config) as (daemon, bench):
        tick_for(daemon, 5 * LOST_S)
        assert bench.source.closed
        assert daemon.status().state == "waiting"
        time.sleep(1)
        bench.source = HandFedSource(44_100)
        daemon.tick()
        bench.source.ring(64)
        daemon.tick()
        status = daemon.status()
        assert (status.state, status.sample_rate, status.reconnects) == ("playing", 44_100, 1)
    (take,) = map(read_midi, tmp_path.iterdir())
    assert keys(take) == keys(bench.messages) == [57, 64]
    assert [message.time for message in take if message.type == "note_on"][1] > 0.9
    assert_left_at_rest(take)
    warnings = capsys.readouterr().err
    assert [warnings.count(words) for words in ("No audio", "No input", "Real-time")] == [1, 1, 1]


def test_a_failure_on_the_audio_thread_reaches_the_main_loop():
    with daemon_with_a_note() as (daemon, bench):
        bench.source.feed(None, False)
        with pytest.raises(MidiconvError, match="Playing failed"):
            daemon.tick()


def test_a_dropout_ends_the_note_and_any_whose_end_was_lost():
    with daemon_with_a_note() as (daemon, bench):
        bench.source.dropouts = 1
        bench.source.feed(np.zeros((16, 1), np.float32), True)
        assert (daemon.status().pitch, daemon.status().dropouts) == (None, 1)
        for _ in range(3):
            daemon.tick()
            bench.source.feed(np.zeros((16, 1), np.float32), False)
        assert sum(message.is_cc(ALL_NOTES_OFF) for message in bench.messages) == 1


def test_the_jack_backend_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "jack", None)
    with pytest.raises(MidiconvError, match="pip install JACK-Client"):
        Daemon(load_config(overrides={"audio.backend": "jack"}), Log()).start()


def test_the_synth_is_silenced_before_the_audio_closes_and_the_port_goes_after(
    jack_server, monkeypatch
):
    """A lost device can hang in `close`, and removing a JACK port blocks the audio callback."""
    listener, source = MidiListener(jack_server), HandFedSource()
    config = load_config(overrides={"midi.api": "jack", "midi.connect": "listener"})
    onlooker = jack_server.client("onlooker")

    def close():
        wait_for(lambda: any(message.is_cc(ALL_NOTES_OFF) for message in listener.messages))
        source.closed = bool(onlooker.get_ports("midiconv:"))

    source.close = close
    # PortAudio must stay out of this process: it aborts at exit if its JACK server has gone.
    monkeypatch.setattr("midiconv.devices.portaudio.backend.rescan", lambda: None)
    monkeypatch.setattr("midiconv.devices.portaudio.backend.let_go", lambda: None)
    backend = PortAudioBackend(config.midi)
    backend.find_source = lambda _: source
    with contextlib.closing(Daemon(config, Log(), lambda _: backend)) as daemon:
        daemon.start()
    assert source.closed
    wait_for(lambda: not onlooker.get_ports("midiconv:"))
