"""Pedals and new settings in mid-note."""

import random

import pytest
from pytest import approx

from tests.midi.model import Rig, notes, values


def test_a_change_that_need_not_end_the_note_sends_nothing():
    rig = Rig()
    rig.pluck(60, 0.3)
    assert rig.change(transpose=5, velocity_curve="soft", legato=True, mode="glide") == []
    assert notes(rig.pluck(60)) == "-60 +65"


def test_a_new_bend_range_keeps_the_note_and_its_pitch():
    rig = Rig()
    rig.pluck(60)
    rig.move([61.5])
    sent = rig.change(bend_range=12)
    assert (notes(sent), values(sent, 6)) == ("", [12])
    assert rig.synth.pitches() == approx([61.5], abs=0.01)


def test_mpe_is_switched_on_and_off_once():
    rig = Rig()
    rig.pluck(60, 0.3)
    assert notes(rig.change(mpe=True)) == "-60"
    assert (rig.synth.members, rig.change(mpe=True)) == (15, [])
    rig.change()
    assert (rig.synth.members, rig.synth.range[0]) == (0, 2)
    rig.synth.assert_at_rest()


def test_notes_over_a_held_bend_are_in_tune_and_leave_it_alone():
    rig = Rig()
    rig.pluck(60)
    rig.move([61])
    assert rig.pedal("hold", True) + rig.move([60]) + rig.damp() == []
    rig.pluck(67, 0.2)
    rig.move([67.4])
    assert rig.synth.pitches() == [61, 67]
    assert notes(rig.pedal("hold", False)) == "-60"
    assert rig.synth.pitches() == approx([67.4], abs=0.01)


def test_under_mpe_notes_over_a_held_one_bend_freely():
    rig = Rig(mpe=True, mpe_channels=2)
    rig.pluck(60)
    rig.pedal("hold", True)
    for fret in (64, 65, 67):
        rig.pluck(fret)
        rig.move([fret + 0.5])
        assert rig.synth.pitches() == [60, fret + 0.5]


def test_mute_ends_the_note_and_unmuting_waits_for_a_pluck():
    rig = Rig()
    rig.pluck(60)
    assert notes(rig.pedal("mute", True)) == "-60"
    assert rig.pluck(62) + rig.move([63]) + rig.pedal("mute", False) + rig.move([66]) == []
    assert notes(rig.pluck(64)) == "+64"


def test_sustain_follows_a_change_of_channel():
    rig = Rig()
    rig.pedal("sustain", True)
    rig.pluck(60)
    rig.change(channel=2)
    assert [rig.synth.pedal_is_down(channel) for channel in (0, 1)] == [False, True]


def test_panic_silences_every_channel_and_lifts_the_pedals():
    rig = Rig(strings=2)
    rig.pluck(60, 0.3)
    for name in ("sustain", "hold", "mute"):
        rig.pedal(name, True)
    sent = rig.panic()
    rig.synth.assert_at_rest()
    assert values(sent, 123) == values(sent, 120) == [0, 0]
    assert notes(rig.pluck(62) + rig.damp()) == "+62 -62"


def random_settings(rng):
    def zone():
        low = rng.randint(30, 70)
        return {
            "lowest_note": low,
            "highest_note": low + rng.randint(0, 30),
            "channel": rng.randint(1, 3),
            "transpose": rng.choice([0, 0, -12, 48, -48]),
        }

    sources = ("envelope", "brightness", "pick_noise", "vibrato")
    return {
        "mode": rng.choice(["bend", "chromatic", "glide"]),
        "legato": rng.random() < 0.5,
        "channel": rng.choice([1, 1, 2, 16]),
        "bend_range": rng.choice([1, 2, 12, 48, 96]),
        "dead_zone_cents": rng.choice([0, 0, 10, 50]),
        "transpose": rng.choice([0, 0, 7, 48, -48]),
        "scale": rng.choice(["off", "off", "A minor pentatonic"]),
        "velocity_curve": rng.choice(["linear", "soft", "hard"]),
        "mpe": rng.random() < 0.3,
        "mpe_channels": rng.choice([1, 2, 15]),
        "zones": [zone() for _ in range(rng.choice([0, 0, 1, 3]))],
        "controllers": {s: rng.choice(["off", "off", "pressure", 1, 11, 74]) for s in sources},
    }


def assert_in_tune(rig, chosen, string, fret, off):
    """A pluck sounds at its own pitch, whatever happened on its channel before."""
    zone = next((z for z in chosen["zones"] if z["lowest_note"] <= fret <= z["highest_note"]), {})
    key = fret + chosen["transpose"] + zone.get("transpose", 0)
    if chosen["scale"] != "off":
        key = min(
            (k for k in range(-99, 230) if k % 12 in (9, 0, 2, 4, 7)), key=lambda k: abs(k - key)
        )
    if not 0 <= key <= 127:
        assert rig.articulator.voices[string] is None
        return
    on = next(m for m in reversed(rig.synth.log) if m.type == "note_on")
    bend = 0 if chosen["mode"] == "chromatic" else off
    assert on.note == key
    assert rig.synth.bend(on.channel) == approx(bend, abs=0.01 + chosen["dead_zone_cents"] / 100)


@pytest.mark.parametrize("seed", range(60))
def test_random_playing_leaves_no_stuck_note_no_stale_bend_and_no_invalid_message(seed):
    rng = random.Random(seed)
    strings = rng.choice([1, 1, 6])
    chosen = random_settings(rng)
    rig = Rig(strings=strings, **chosen)
    down = set()
    for _ in range(300):
        string, dice = rng.randrange(strings), rng.random()
        fret, off = rng.choice([40, 59, 60, 60, 61, 62, 64, 85]), rng.uniform(-0.6, 0.6)
        if dice < 0.05:
            chosen = random_settings(rng)
            rig.change(strings=strings, **chosen)
        elif dice < 0.12:
            key = rng.choice(list(chosen))
            chosen[key] = random_settings(rng)[key]
            rig.change(strings=strings, **chosen)
        elif dice < 0.22:
            name = rng.choice(["sustain", "hold", "hold", "mute"])
            down ^= {name}
            rig.pedal(name, name in down)
        elif dice < 0.24:
            rig.panic()
            down.clear()
            rig.synth.assert_at_rest()
        elif dice < 0.4 or string not in rig.frets:
            rig.now += rng.choice([0, 0, 0, 200_000])
            rig.pluck(fret, off, string, db=rng.uniform(-90, 6))
            if not down & {"hold", "mute"}:
                assert_in_tune(rig, chosen, string, fret, off)
        elif dice < 0.55:
            rig.hammer(fret, off=off, string=string)
        elif dice < 0.85:
            pitches = [rig.frets[string] + rng.gauss(0, 1.5) for _ in range(4)]
            rig.move(pitches, string, db=rng.uniform(-90, 6), brightness=rng.random())
        else:
            rig.damp(string)

        if "hold" not in down:
            assert len(rig.synth.down) <= (0 if "mute" in down else len(rig.frets))
        assert "sustain" in down or not rig.synth.sustained
        assert {channel for channel, _ in rig.synth.down} <= set(rig.articulator.channels)
        for voice in filter(None, rig.articulator.voices):
            assert approx(voice.pitch, abs=1e-6) in rig.synth.pitches()
    rig.rest()
    rig.synth.assert_at_rest()
