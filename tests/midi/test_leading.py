"""A synth takes a note's first pressure and CC 74 from before its note-on."""

import mido
import pytest
import soundfile

from midiconv import convert_file
from midiconv.demo.string import Pluck, render
from midiconv.midi.ordering import PlayedOrder
from midiconv.midi.thinning import BendThinner
from tests.midi.chord_rig import ChordRig
from tests.midi.model import HOP, RATE, Rig, settings

MPE = {"mpe": True, "controllers": {"envelope": "pressure", "brightness": 74}}


def at_note_on(messages):
    """The pressure and CC 74 that each note starts with."""
    pressure, timbre, starts = {}, {}, []
    for m in messages:
        if m.type == "aftertouch":
            pressure[m.channel] = m.value
        elif m.type == "control_change" and m.control == 74:
            timbre[m.channel] = m.value
        elif m.type == "note_on":
            starts.append((pressure.get(m.channel), timbre.get(m.channel)))
    return starts


@pytest.mark.parametrize("members", [1, 15])
def test_each_note_starts_with_its_own_values(members):
    rig = Rig(**MPE, mpe_channels=members)
    heard = rig.pluck(60, db=-16, brightness=0) + rig.pluck(62, db=-28, brightness=1)
    assert at_note_on(heard) == [(95, 0), (64, 127)]


def test_so_does_a_note_that_a_bend_starts_just_after_the_pluck():
    rig = Rig(**MPE, mode="chromatic")
    rig.pluck(60, db=-16)
    assert at_note_on(rig.move([61], db=-16)) == [(95, 64)]


def test_so_does_a_note_that_new_settings_start():
    rig = Rig(**MPE)
    rig.pluck(60, db=-16)
    rig.move([61.4], db=-16)
    assert at_note_on(rig.change(**MPE, mode="chromatic")) == [(95, 64)]


def test_a_latecomer_gets_values_that_have_not_changed_and_the_pedal():
    rig = Rig(**MPE, mpe_channels=1)
    rig.pluck(60, db=-16)
    rig.pedal("sustain", True)
    assert rig.articulator.welcome(silence_first=False)[-1] == bytes((0xB0, 64, 127))
    assert at_note_on(rig.pluck(62, db=-16)) == [(95, 64)]


def test_they_stay_ahead_of_a_chords_note_that_is_dated_back_and_thinned():
    rig = ChordRig(**MPE, mpe_channels=2)
    rig.pluck(60, db=-16, brightness=0)
    rig.pluck(64, string=1, db=-16, brightness=0)
    rig.move([60.2] * 20, db=-16, brightness=0)
    rig.damp()
    rig.lag = 10 * HOP
    rig.pluck(67, string=2, db=-28, brightness=1)
    order, thinner = PlayedOrder(), BendThinner(5, 48)
    dated = order.take([(played / RATE, m) for _, played, m in rig.timed], 0) + order.finish()
    heard = [mido.Message.from_bytes(m) for _, m in thinner.take(dated) + thinner.finish()]
    assert at_note_on(heard) == [(95, 0), (95, 0), (64, 127)]


@pytest.mark.parametrize("timing", ["played", "live"])
def test_they_lead_in_a_file(timing, tmp_path):
    plucks = [Pluck(0.1 + 0.4 * n, 0.3, key) for n, key in enumerate((45, 52, 57))]
    soundfile.write(tmp_path / "take.wav", render(plucks, RATE), RATE)
    written = convert_file(tmp_path / "take.wav", config=settings(**MPE), timing=timing)
    starts = at_note_on(mido.MidiFile(written.path))
    assert len(starts) == len(plucks)
    assert all(pressure and timbre is not None for pressure, timbre in starts)
