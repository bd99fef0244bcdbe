"""Chords in the daemon: fed by hand, and between real JACK ports."""

import contextlib
import json

import numpy as np
import pytest
import soundfile

from midiconv import convert_file, load_config
from midiconv.cli.meter import meter_line
from midiconv.config.schema import RecordConfig
from midiconv.daemon import realtime
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from midiconv.daemon.recorder import TakeRecorder
from midiconv.daemon.watches.input import LOST_S
from midiconv.demo.string import Pluck, render, strum
from midiconv.midi.protocol import note_off, note_on
from tests.daemon.test_daemon import Bench, tick_for
from tests.support.command import midiconv
from tests.support.jack_rig import wait_for
from tests.support.live import status, stop
from tests.support.takes import RATE, keys, read_midi

CHORD = [45, 52, 57, 60, 64]  # A minor
CHORDS = {"tracking.chords": True}


def strummed(length_s):
    return render(strum(0.1, length_s, CHORD, -17), RATE, tail_s=0.4)


def sounding(messages):
    down = set()
    for message in messages:
        if message.type == "note_on":
            down.add(message.note)
        elif message.type == "note_off":
            down.remove(message.note)
    return sorted(down)


@pytest.fixture
def ringing(monkeypatch, tmp_path):
    """A recording daemon, and its backend, in the middle of a chord."""
    monkeypatch.setattr(realtime, "promote", lambda _thread: False)
    bench, config = Bench(), load_config(overrides=CHORDS | {"record.directory": str(tmp_path)})
    with contextlib.closing(Daemon(config, Log(), lambda _: bench)) as daemon:
        daemon.start()
        for block in np.split(strummed(1)[: RATE // 2, None], 200):
            bench.source.feed(block, False)
        daemon.tick()
        assert sounding(bench.messages) == CHORD
        yield daemon, bench


def test_the_status_and_the_meter_show_every_note(ringing):
    facts = ringing[0].status()
    assert ([round(pitch) for pitch in facts.pitches], facts.pitch) == (CHORD, facts.pitches[-1])
    assert "A2 E3 A3 C4 E4" in meter_line(facts, clipping=False)


def test_panic_ends_a_chord(ringing):
    daemon, bench = ringing
    daemon.panic()
    bench.source.feed(np.zeros((16, 1), np.float32), False)
    assert sounding(bench.messages) == []


def test_unplugging_ends_a_chord_on_the_port_and_in_the_take(ringing):
    daemon, bench = ringing
    tick_for(daemon, 5 * LOST_S)
    assert (sounding(bench.messages), daemon.status().pitches) == ([], ())
    path = wait_for(lambda: daemon.rig.takes.path)
    daemon.close()
    assert (sorted(keys(read_midi(path))), sounding(read_midi(path))) == (
        sorted(keys(bench.messages)),
        [],
    )


def test_a_take_begins_with_the_note_that_was_played_first(tmp_path):
    recorder = TakeRecorder(RecordConfig(directory=str(tmp_path)), [], pytest.fail, chords=True)
    recorder.put([(10.1, note_on(0, 64, 90)), (10.0, note_on(0, 40, 90))])
    wait_for(lambda: recorder.path)  # with nothing more to push them out
    recorder.put([(99, note_off(0, 64)), (98.9, note_off(0, 40))])
    recorder.close()
    (path,) = tmp_path.iterdir()
    assert [m.note for m in read_midi(path)] == [40, 64, 40, 64]
    assert [m.time for m in read_midi(path)] == pytest.approx([0, 0.1, 88.9, 89], abs=1e-3)


def test_the_port_plays_the_chord_that_convert_finds(jack_server, guitar, recorder, tmp_path):
    soundfile.write(tmp_path / "a.wav", strummed(0.6), RATE, subtype="FLOAT")
    found = convert_file(tmp_path / "a.wav", config=load_config(overrides=CHORDS), timing="live")
    daemon = jack_server.start_daemon("--chords")
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.play(strummed(0.6))
    assert sounding(recorder.messages) == []
    stop(daemon)
    assert sorted(keys(recorder.messages)) == sorted(keys(read_midi(found.path))) == CHORD
    assert "guitar, C2 to E6, chords" in daemon.banner


def test_a_preset_turns_chords_on_and_another_off_in_mid_chord(
    jack_server, guitar, recorder, tmp_path
):
    path = tmp_path / "presets.toml"
    path.write_text("[presets.strum.tracking]\nchords = true\n")
    daemon = jack_server.start_daemon("--config", str(path))
    recorder.connect("midiconv:midiconv", "recorder:midi")
    assert midiconv("preset", "strum").returncode == 0
    guitar.start(np.tile(strummed(2), 50))
    wait_for(lambda: len(status()["pitches"]) == len(CHORD))
    wait_for(lambda: len(json.loads(midiconv("status", "--json").stdout)["pitches"]) > 1)
    wait_for(lambda: "Notes       A2" in midiconv("status").stdout)
    assert midiconv("preset", "default").returncode == 0
    guitar.play(np.zeros(RATE // 2, np.float32))
    assert sounding(recorder.messages) == []
    guitar.play(render([Pluck(0.1, 0.3, 57)], RATE))
    stop(daemon)
    assert set(CHORD) <= set(keys(recorder.messages))
    assert (keys(recorder.messages)[-1], sounding(recorder.messages)) == (57, [])
