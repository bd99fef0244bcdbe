import pytest
from pytest import approx

from tests.midi.model import Rig, notes, values

BASS = {"highest_note": 47, "channel": 2, "transpose": -12}


def test_the_scale_applies_after_transposition_and_keeps_the_bend():
    rig = Rig(transpose=2, scale="A minor pentatonic")
    played = [rig.pluck(fret)[-1].note for fret in range(55, 63)]
    assert played == [57, 57, 60, 60, 60, 62, 62, 64]
    rig.move([63])
    assert rig.synth.pitches() == [65]
    assert rig.articulator.voices[0].pitch == 65


def test_a_chromatic_bend_plays_only_the_keys_of_the_scale():
    rig = Rig(mode="chromatic", scale="A minor pentatonic")
    assert notes(rig.pluck(57) + rig.move([58, 59, 60, 61])) == "+57 -57 +60"


@pytest.mark.parametrize(("transpose", "inside", "outside"), [(48, 79, 80), (-48, 48, 47)])
@pytest.mark.parametrize("mode", ["bend", "chromatic", "glide"])
def test_a_key_out_of_range_is_dropped(mode, transpose, inside, outside):
    rig = Rig(mode=mode, transpose=transpose, legato=True)
    key = inside + transpose
    assert notes(rig.pluck(inside) + rig.hammer(outside) + rig.move([outside])) == f"+{key} -{key}"


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ({}, [24, 72, 120]),
        ({"velocity_curve": "soft"}, [47, 90, 123]),
        ({"velocity_curve": "hard"}, [9, 51, 116]),
        ({"velocity_min": 40, "velocity_max": 100}, [40, 72, 100]),
        ({"velocity_fixed": 80, "velocity_max": 50}, [80, 80, 80]),
    ],
)
def test_velocity_is_shaped(chosen, expected):
    rig = Rig(**chosen)
    assert [rig.pluck(60, db=db)[-1].velocity for db in (-26, -15, -4)] == expected


def test_a_zone_has_its_own_channel_and_transposition():
    rig = Rig(zones=[BASS], transpose=1, mode="glide")
    assert rig.articulator.channels == [0, 1]
    rig.pluck(47)
    assert rig.synth.down == {(1, 36)}
    rig.hammer(48)
    assert rig.synth.down == {(0, 49)}


def test_each_string_has_its_channel_and_its_bend():
    rig = Rig(strings=6, channel=3)
    rig.pluck(64, string=0)
    rig.pluck(40, string=5)
    rig.move([41], string=5)
    assert rig.synth.down == {(2, 64), (7, 40)}
    assert rig.synth.pitches() == [41, 64]


def test_two_strings_on_one_key_sound_until_both_have_ended():
    rig = Rig(strings=6, zones=[BASS])
    assert notes(rig.pluck(45, string=4) + rig.pluck(45, string=5)) == "+33 -33 +33"
    assert notes(rig.damp(5)) == ""
    assert notes(rig.damp(4)) == "-33"


def test_mpe_is_configured_first_and_rotates_so_that_a_tail_keeps_its_pitch():
    controllers = {"envelope": "pressure", "brightness": 74}
    rig = Rig(mpe=True, mpe_channels=3, bend_range=48, controllers=controllers)
    assert [m.hex() for m in rig.greeting[:3]] == ["B0 65 00", "B0 64 06", "B0 06 03"]
    assert rig.synth.range[1:4] == [48] * 3
    assert rig.articulator.channels == [0, 1, 2, 3]
    first = rig.pluck(60) + rig.move([62])
    assert [m.channel for m in first if m.type == "aftertouch"] == [1]
    assert values(first, 74) == [64]
    later = rig.pluck(64) + rig.pluck(65)
    assert rig.synth.bend(1) == approx(2, abs=0.01)
    assert rig.synth.pressure[1] == 0
    later += rig.pluck(67)
    assert [m.channel for m in later if m.type == "note_on"] == [2, 3, 1]
    assert rig.synth.pitches() == [67]
