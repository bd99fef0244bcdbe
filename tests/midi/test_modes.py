import numpy as np
import pytest
from pytest import approx

from tests.midi.model import Rig, notes

SECOND = np.arange(250) / 250


def vibrato(centre, depth):
    return centre + depth * np.sin(2 * np.pi * 5.5 * SECOND)


def bends(rig, pitches):
    return np.array([(rig.move([pitch]), rig.synth.bend(0))[1] for pitch in pitches])


def test_chromatic_plays_each_semitone_reached_and_never_bends():
    rig = Rig(mode="chromatic")
    rig.pluck(60, off=0.65)
    rig.move([*np.linspace(60, 62, 50), *np.linspace(62, 60, 50)])
    assert notes(rig.synth.log) == "+60 -60 +61 -61 +62 -62 +61 -61 +60"
    assert not any(m.type == "pitchwheel" for m in rig.synth.log)


def test_a_fret_that_the_pitch_reached_first_is_not_struck_again():
    rig = Rig(mode="chromatic")
    rig.pluck(60)
    assert notes(rig.move([60.9]) + rig.hammer(61)) == "-60 +61"
    assert notes(rig.move([61.9]) + rig.pluck(62)) == "-61 +62 -62 +62"


@pytest.mark.parametrize(("centre", "depth"), [(60, 0.7), (60.35, 0.35), (60.5, 0.2)])
def test_vibrato_does_not_trill(centre, depth):
    rig = Rig(mode="chromatic")
    rig.pluck(60)
    assert rig.move(vibrato(centre, depth)) == []


def test_glide_bends_to_hammer_ons_as_far_as_the_range_goes():
    rig = Rig(mode="glide", bend_range=5)
    rig.pluck(60)
    for fret in (62, 65, 55):
        assert notes(rig.hammer(fret) + rig.move([fret])) == ""
        assert rig.synth.pitches() == approx([fret], abs=0.01)
    assert rig.articulator.voices[0].attacks == 1
    assert notes(rig.hammer(66)) == "-60 +66"
    assert notes(rig.pluck(67)) == "-66 +67"


@pytest.mark.parametrize("mode", ["bend", "chromatic"])
def test_legato_overlaps_hammer_ons_and_not_plucks(mode):
    rig = Rig(mode=mode, legato=True)
    rig.pluck(60)
    assert notes(rig.hammer(62)) == "+62 -60"
    assert rig.articulator.voices[0].attacks == 1
    assert notes(rig.pluck(64)) == "-62 +64"
    assert rig.articulator.voices[0].attacks == 2


@pytest.mark.parametrize("off", [0.08, -0.1])
def test_the_dead_zone_tunes_a_steady_string(off):
    rig = Rig(dead_zone_cents=10)
    assert [m.type for m in rig.pluck(60, off) + rig.move([60 + off] * 100)] == ["note_on"]


def test_the_dead_zone_passes_a_vibrato_narrower_than_itself():
    rig = Rig(dead_zone_cents=25)
    rig.pluck(60, 0.1)
    heard = bends(rig, vibrato(60.1, 0.15))[114:]
    assert np.ptp(heard) == approx(0.3, abs=0.03)
    assert heard.mean() == approx(0, abs=0.02)


def test_a_bend_leaves_the_dead_zone_smoothly_and_arrives():
    rig = Rig(dead_zone_cents=25)
    rig.pluck(60)
    heard = bends(rig, [*[60] * 100, *np.linspace(60, 61, 100), *[61] * 50])
    assert np.abs(np.diff(heard)).max() < 0.04
    assert heard[-1] == approx(1, abs=0.01)
