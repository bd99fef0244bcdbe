"""Several notes from one input."""

import random

import numpy as np
import pytest
from pytest import approx

from midiconv.midi.controllers import SEND_EVERY_S
from tests.midi.chord_rig import ChordRig
from tests.midi.model import RATE, Rig, notes, values
from tests.midi.test_changes import random_settings

E_MAJOR = (40, 47, 52, 56, 59, 64)
A_WHILE = 30  # updates; longer than a chord takes to be released


def test_a_chord_is_on_one_channel_and_stays_centred():
    rig = ChordRig(channel=16)
    assert notes(rig.strum(*E_MAJOR)) == "+40 +47 +52 +56 +59 +64"
    assert rig.move(np.linspace(64, 68, 20), 5) + rig.move([40.3], 0) == []
    assert rig.synth.pitches() == list(E_MAJOR)
    assert {m.channel for m in rig.synth.log} == {15}
    assert (rig.articulator.pitch, len(rig.articulator.pitches)) == (68, 6)


@pytest.mark.parametrize("mode", ["bend", "glide", "chromatic"])
@pytest.mark.parametrize("mpe", [False, True])
@pytest.mark.parametrize("legato", [False, True])
def test_a_line_sends_what_it_does_without_chords(mode, mpe, legato):
    def play(rig, voices):
        sent = []
        for voice, fret in zip(voices, (60, 52, 67), strict=True):
            sent += rig.pluck(fret, 0.2, voice) + rig.hammer(fret + 2, string=voice)
            sent += rig.move(np.linspace(fret + 2, fret + 6, 40), voice, db=-30) + rig.damp(voice)
        return sent

    chosen = {"mode": mode, "mpe": mpe, "legato": legato, "controllers": {"envelope": 11}}
    assert play(ChordRig(**chosen), (3, 0, 5)) == play(Rig(**chosen), (0, 0, 0))


def test_a_bend_that_a_second_note_joins_is_centred_and_keeps_its_key():
    rig = ChordRig()
    rig.pluck(60)
    rig.move([61, 62])
    assert notes(rig.pluck(67, 0.3, 1) + rig.move([62, 63, 63])) == "+67"
    assert rig.synth.pitches() == [60, 67]


def test_the_last_note_of_a_chord_bends_once_the_others_are_gone_but_keeps_its_key():
    rig = ChordRig()
    rig.strum(60, 67)
    rig.move([63])
    rig.damp(1)
    assert rig.move([63]) == []
    assert notes(rig.move([63] * A_WHILE)) == ""
    assert rig.synth.pitches() == approx([62], abs=0.01)
    assert notes(rig.move([61, 60, 61, 63])) == "-60 +63"  # a new bend, heard all the way


def test_a_fret_that_was_reached_by_gliding_gets_its_key_when_a_chord_forms():
    rig = ChordRig(mode="glide")
    rig.pluck(60)
    assert notes(rig.hammer(62)) == ""
    rig.pluck(67, string=1)
    assert rig.synth.pitches() == [62, 67]
    rig.hammer(69, string=1)
    assert rig.synth.pitches() == [62, 69]


def test_under_mpe_each_note_bends_alone_even_into_unison():
    rig = ChordRig(mpe=True)
    rig.strum(62, 64)
    assert notes(rig.move([64], 1) + rig.move([63, 64], 0)) == ""
    assert rig.synth.pitches() == approx([64, 64], abs=0.01)


def test_with_too_few_members_only_the_notes_that_share_one_are_centred():
    rig = ChordRig(mpe=True, mpe_channels=2)
    rig.strum(50, 57, 62)
    for voice, fret in rig.frets.items():
        rig.move([fret + 0.5], voice)
    assert rig.synth.pitches() == approx([50, 57.5, 62], abs=0.01)


def test_with_every_member_taken_a_slur_stays_on_its_own():
    rig = ChordRig(mpe=True, mpe_channels=3, legato=True)
    rig.strum(50, 57, 62)
    rig.hammer(64, string=2)
    assert sorted(rig.synth.down) == [(1, 50), (2, 57), (3, 64)]


def test_a_note_that_has_a_zone_to_itself_bends():
    rig = ChordRig(zones=[{"highest_note": 45, "channel": 2, "transpose": -12}], transpose=1)
    rig.strum(40, 52, 56)
    rig.move([41], 0)
    assert sorted(rig.synth.down) == [(0, 53), (0, 57), (1, 29)]
    assert rig.synth.pitches() == approx([30, 53, 57], abs=0.01)


def test_two_notes_on_one_key_of_the_scale_sound_until_both_have_ended():
    rig = ChordRig(scale="A minor pentatonic")
    assert notes(rig.strum(60, 61)) == "+60 -60 +60"
    assert (notes(rig.damp(1)), notes(rig.damp(0))) == ("", "-60")


def test_a_held_chord_outlasts_the_notes_that_take_its_voices():
    rig = ChordRig()
    rig.strum(48, 55)
    rig.pedal("hold", True)
    assert notes(rig.strum(64, 67) + rig.move([66], 0) + rig.damp(1)) == "+64 +67 -67"
    assert notes(rig.move([66] * A_WHILE, 0) + rig.pedal("hold", False)) == "-48 -55"


def test_a_chords_controllers_neither_jump_nor_come_faster_than_one_notes():
    rig = ChordRig(controllers={"envelope": 11, "brightness": 74})
    rig.strum(*E_MAJOR)
    began, sent = rig.now, []
    for turn in range(60):
        for voice, fret in rig.frets.items():
            loud = voice == 0
            sent += rig.move([fret], voice, db=-10 if loud else -40, brightness=float(loud))
        if turn == 30:
            assert values(sent, 11)[-1] == approx(127 * 42 / 48, abs=1)
            assert values(sent, 74)[-1] == approx(127 / 6, abs=1)
            sent = rig.damp(0)
    falling = values(sent, 11)
    assert falling == sorted(falling, reverse=True)
    assert len(falling) > 5
    assert falling[-1] == approx(127 * 12 / 48, abs=1)
    times = [time for time, _, m in rig.timed if m[:2] == bytes((0xB0, 74)) and time > began]
    assert np.diff(times).min() >= SEND_EVERY_S * RATE


def play_at_random(rig, rng, chosen):
    """Yields the pedals that are down after each step, and the voice if it plucked one."""
    down = set()
    for _ in range(300):
        voice, dice, plucked = rng.randrange(6), rng.random(), None
        fret, off = rng.choice([40, 59, 60, 60, 61, 62, 64, 85]), rng.uniform(-0.6, 0.6)
        rig.lag = rng.randrange(round(0.15 * RATE))
        rig.now += rng.choice([0, 0, 500, 5000])
        if dice < 0.06:
            fresh = random_settings(rng)
            chosen |= {key: fresh[key] for key in rng.sample(list(fresh), rng.choice([1, 12]))}
            rig.change(**chosen)
        elif dice < 0.12:
            name = rng.choice(["sustain", "hold", "mute", *sorted(down) * 3])
            down ^= {name}
            rig.pedal(name, name in down)
        elif dice < 0.14:
            rig.panic()
            down.clear()
            rig.synth.assert_at_rest()
        elif dice < 0.25 or (voice not in rig.frets and dice < 0.5):
            rig.pluck(fret, off, voice, db=rng.uniform(-90, 6))
            plucked = voice
        elif voice not in rig.frets:
            continue
        elif dice < 0.4:
            rig.hammer(fret, off=off, string=voice)
        elif dice < 0.7:
            rig.move([rig.frets[voice] + rng.gauss(0, 1.5) for _ in range(4)], voice)
        else:
            rig.damp(voice)
        yield down, plucked


@pytest.mark.parametrize("seed", range(60))
def test_random_chords_leave_no_stuck_note_and_no_bent_chord(seed):
    rng = random.Random(seed)
    chosen = random_settings(rng)
    rig = ChordRig(**chosen)
    for down, plucked in play_at_random(rig, rng, chosen):
        if "hold" not in down:
            assert len(rig.synth.down) <= (0 if "mute" in down else len(rig.frets))
            for channel in {channel for channel, _ in rig.synth.down}:
                keys = [key for number, key in rig.synth.down if number == channel]
                assert len(keys) == 1 or rig.synth.wheel[channel] == 0
        assert "sustain" in down or not rig.synth.sustained
        assert {channel for channel, _ in rig.synth.down} <= set(rig.articulator.channels)
        for voice in filter(None, rig.articulator.voices):
            assert approx(voice.pitch, abs=1e-6) in rig.synth.pitches()
        if plucked is not None and not down and chosen["transpose"] == 0 and not chosen["zones"]:
            assert abs(rig.articulator.voices[plucked].key - rig.frets[plucked]) <= 1
    for name in ("sustain", "hold"):
        rig.pedal(name, False)
    for voice in list(rig.frets):
        rig.damp(voice)
    assert not rig.synth.down
    rig.rest()
    rig.synth.assert_at_rest()
