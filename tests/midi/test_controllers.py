import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from midiconv.engine import Engine
from midiconv.tracking.events import START
from tests.midi.model import RATE, Rig, Synth, settings, values

ALL = {"envelope": 11, "brightness": 74, "pick_noise": 20, "vibrato": 1}


def test_controllers_follow_the_note_and_are_sent_only_on_change():
    rig = Rig(controllers=ALL)
    timbre, on, *controls = rig.pluck(60, db=-16)
    assert (timbre.control, timbre.value, on.type) == (74, 64, "note_on")
    assert {m.control: m.value for m in controls} == {11: 95, 20: 32, 1: 0}
    assert rig.move([60] * 100, db=-16) == []


def test_no_strings_note_waits_behind_any_controller_but_cc_74():
    rig = Rig(strings=6, controllers=ALL)
    rig.frets = dict.fromkeys(range(6), 64)
    chord = rig.send(rig.articulator.play([rig.event(START, s, 64) for s in range(6)]))
    assert [m.type for m in chord] == ["control_change", "note_on"] * 6 + ["control_change"] * 18


@pytest.mark.parametrize(("smoothing_ms", "expected"), [(0, 127), (96, 80)])
def test_smoothing_is_a_time_constant(smoothing_ms, expected):
    rig = Rig(controllers={"brightness": 74, "smoothing_ms": smoothing_ms})
    rig.pluck(60, brightness=0)
    assert values(rig.move([60] * 24, brightness=1), 74)[-1] == expected


def test_pressure_ends_with_the_note_and_expression_is_restored_at_rest():
    rig = Rig(controllers={"envelope": 11, "brightness": "pressure"})
    rig.pluck(60, db=-40)
    assert rig.synth.pressure[0] == 64
    assert [m.type for m in rig.damp()] == ["note_off", "aftertouch"]
    assert values(rig.rest(), 11) == [127]


def test_vibrato_reads_its_depth_and_a_bend_reads_nothing():
    rig = Rig(controllers={"vibrato": 1})
    rig.pluck(60)
    assert values(rig.move([*np.linspace(60, 62, 40), *np.linspace(62, 60, 40)]), 1) == []
    wave = 60 + 0.25 * np.sin(2 * np.pi * 5 * np.arange(250) / 250)
    assert values(rig.move(wave), 1)[-1] == pytest.approx(64, abs=2)
    assert values(rig.move([60] * 100), 1)[-1] == 0


def busy_playing():
    slow = [
        Pluck(0.1, 2.0, 57, -6, vibrato_cents=45),
        Pluck(2.2, 2.0, 64, -6, moves=(Move(0.2, 66, over_s=0.4),), vibrato_cents=35),
    ]
    fast = [Pluck(4.3 + i / 14, 0.06, 60 + i % 5, -6 - i % 9, vibrato_cents=45) for i in range(28)]
    return render(slow + fast, RATE)


@pytest.mark.parametrize("mpe", [False, True])
def test_one_string_with_everything_on_stays_under_500_messages_a_second(mpe):
    engine = Engine(settings(controllers={**ALL, "smoothing_ms": 0}, mpe=mpe), RATE)
    greeting, played = engine.greeting(), engine.process(busy_playing())
    synth = Synth()
    for _, _, message in greeting + played + engine.finish():
        synth.hear(message)
    synth.assert_at_rest()
    assert all(len(set(values(synth.log, control))) > 1 for control in (1, 11, 74))
    times = np.array([sent for sent, _, _ in played])
    busiest = (np.searchsorted(times, times + RATE) - np.arange(len(times))).max()
    print("messages in the busiest second:", busiest)
    assert 200 < busiest < 500
