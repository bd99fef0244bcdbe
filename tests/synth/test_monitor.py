import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from midiconv.demo.string import Move, Pluck, render
from midiconv.dsp.compiler import SYNTH_SOURCES, cache_folder
from midiconv.engine import Engine
from tests.synth.listening import (
    RATE,
    Keyboard,
    heard,
    hertz,
    play,
    settings,
    sharpest_turn,
    spectrum,
    strongest_pitch,
    tone,
)

PHRASE = render([Pluck(0.1, 0.4, 52, moves=(Move(0.2, 55),)), Pluck(0.55, 0.3, 64)], RATE)
# A cut in the tones below turns by up to 0.5. Half a percent of full scale passes for smooth.
CLICK = 0.005
# Times that fall on different parts of a cycle.
MOMENTS_S = [0.1, 0.1013, 0.1031, 0.1047]
LONG_RELEASE = {"amp_envelope.release_ms": 300}


def test_nothing_of_the_synth_is_loaded_unless_it_is_enabled():
    script = """
import sys, midiconv, midiconv.engine
engine = midiconv.engine.Engine(midiconv.Config(), 48000)
assert engine.monitor is None and engine.tail_s == 0
assert not [name for name in sys.modules if name.startswith("midiconv.synth")]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_synth_has_a_cache_of_its_own():
    Engine(settings(), RATE)
    assert list(cache_folder(SYNTH_SOURCES).rglob("mixer.*"))
    assert not list(cache_folder().rglob("mixer.*"))


def test_the_midi_is_the_same_with_the_monitor():
    with_it, without = (Engine(settings({"enabled": on}), RATE) for on in (True, False))
    assert with_it.process(PHRASE) == without.process(PHRASE)


@pytest.mark.parametrize("source", ["oscillator", "dry", "octaver"])
def test_the_sound_does_not_depend_on_the_blocks(source):
    monitor = {"source": source, "waveform": "saw", "filter.type": "lowpass", "dry_mix": 0.2}
    monitor |= {"filter_envelope.depth_octaves": 2, "follow_envelope": 0.5}
    whole = heard(PHRASE, monitor, frames=len(PHRASE))
    assert whole.max() > 0.02
    for frames in (1, 48, 64, 1001, 8193):
        assert np.array_equal(heard(PHRASE, monitor, frames=frames), whole)


def test_a_note_sounds_from_the_sample_of_its_note_on():
    sent = next(t for t, _, m in Engine(settings(), RATE).process(PHRASE) if m[0] & 0xF0 == 0x90)
    assert np.flatnonzero(np.abs(heard(PHRASE)) > 1e-9)[0] == sent


def test_rendering_allocates_no_buffers():
    engine, out = Engine(settings(), RATE), np.zeros(len(PHRASE), np.float32)
    engine.process(PHRASE)
    tracemalloc.start()
    engine.render(PHRASE, out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4096


def test_cues_do_not_pile_up_while_nothing_is_rendered():
    engine, audio = Engine(settings(), RATE), render([Pluck(0.1, 4, 57)], RATE)
    for block in audio[: 3 * RATE].reshape(-1, 480):
        engine.process(block)
    assert engine.monitor.conductor.sheet.count < 300
    assert strongest_pitch(play(engine, audio[3 * RATE : 4 * RATE])) == pytest.approx(57, abs=0.01)


def test_the_dry_source_is_the_input_that_is_tracked():
    stereo = np.stack([np.zeros_like(PHRASE), PHRASE], axis=1)
    mono = heard(PHRASE, {"source": "dry"})
    assert np.abs(heard(stereo, {"source": "dry"}) - mono).max() < 1e-4


def test_each_string_of_a_divided_pickup_has_a_voice():
    keys = [64, 60, 55, 52, 48, 43]
    audio = np.stack([render([Pluck(0.1, 1.5, key)], RATE) for key in keys], axis=1)
    out = heard(audio, {"gain_db": -20}, {"audio.channel": [1, 2, 3, 4, 5, 6]})
    frequencies, amplitudes = spectrum(out[RATE // 2 : 3 * RATE // 2], padding=4)
    for key in keys:
        assert amplitudes[np.abs(frequencies - hertz(key)) < 2].max() == pytest.approx(0.1, 0.02)


@pytest.mark.parametrize("pedal", [None, "sustain", "hold"])
@pytest.mark.parametrize(
    "end", [Engine.finish, Engine.panic, lambda e: e.articulator.rest(e.tracker.samples)]
)
def test_every_way_of_ending_ends_the_sound(end, pedal):
    engine = Engine(settings(LONG_RELEASE), RATE)
    assert play(engine, PHRASE[: RATE // 4])[-500:].max() > 0.4
    if pedal:
        engine.pedal(pedal, True)
    end(engine)
    tail = round((0.011 if end is Engine.panic else engine.tail_s) * RATE)
    out = np.ones(RATE, np.float32)
    engine.render(np.zeros(RATE, np.float32), out)
    assert out[:tail].any()
    assert not out[tail:].any()
    assert sharpest_turn(out) < CLICK


@pytest.mark.parametrize("pedal", ["sustain", "hold"])
def test_a_pedal_keeps_the_note_until_it_is_lifted(pedal):
    keyboard = Keyboard().press(57)
    keyboard.engine.pedal(pedal, True)
    assert keyboard.lift().run(1)[-500:].max() > 0.49
    assert strongest_pitch(keyboard.press(60).run(0.5)) == pytest.approx(60, abs=0.01)
    kept = strongest_pitch(keyboard.lift().run(0.5))
    assert kept == pytest.approx(57 if pedal == "hold" else 60, abs=0.01)
    keyboard.engine.pedal(pedal, False)
    assert not keyboard.run(0.5)[-RATE // 4 :].any()


def test_mute_ends_the_note_and_lets_none_start():
    keyboard = Keyboard().press(57)
    keyboard.run(0.1)
    keyboard.engine.pedal("mute", True)
    keyboard.run(0.1)
    assert not keyboard.lift().press(60).run(0.2).any()


@pytest.mark.parametrize("legato", [False, True])
def test_a_hammer_on_starts_the_envelope_again_unless_legato_is_on(legato):
    keyboard = Keyboard({"amp_envelope.sustain": 0.2}, {"midi.legato": legato})
    keyboard.press(57).run(0.5)
    out = keyboard.lift(legato=True).press(59, legato=True).run(0.5)
    assert out.max() == pytest.approx(0.1 if legato else 0.5, rel=0.05)
    assert strongest_pitch(out) == pytest.approx(59, abs=0.01)


@pytest.mark.parametrize("moment_s", MOMENTS_S)
def test_the_quickest_retrigger_does_not_click(moment_s):
    monitor = {f"amp_envelope.{stage}_ms": 0 for stage in ("attack", "decay", "release")}
    keyboard = Keyboard(monitor | {"velocity": 1, "amp_envelope.sustain": 0.8})
    for pitch, db in ((45, -6), (45, -40), (47, -6), (43, -20)):
        keyboard.press(pitch, db).run(moment_s)
        keyboard.lift()
    keyboard.run(0.1)
    assert sharpest_turn(keyboard.out) < CLICK


@pytest.mark.parametrize(
    "change",
    [
        {"gain_db": -60},
        {"waveform": "triangle"},
        {"source": "dry"},
        {"source": "octaver"},
        {"dry_mix": 1},
        {"velocity": 1},
        {"amp_envelope.sustain": 0},
        {"filter.type": "highpass"},
        {"filter.type": "allpass", "filter.cutoff_hz": 110, "filter.q": 5},
        {"filter.type": "lowpass", "filter.cutoff_hz": 20, "filter_envelope.depth_octaves": 1},
    ],
    ids=str,
)
def test_a_change_of_settings_does_not_click(change):
    keyboard = Keyboard({"amp_envelope.decay_ms": 0}).press(45, db=-30)
    audio, start = tone(110, 0.5, 0.5), 0
    for index, moment_s in enumerate(MOMENTS_S):
        keyboard.run(audio=audio[start : (start := start + round(moment_s * RATE))])
        keyboard.engine.reconfigure(settings({} if index % 2 else change))
    keyboard.run(audio=audio[start:])
    own_turn = 0.5 * 8 * 110 / RATE if "waveform" in change else 0  # a triangle's corner
    assert sharpest_turn(keyboard.out[RATE // 20 :]) < CLICK + own_turn
    assert not np.allclose(keyboard.out[7200:9600], Keyboard().press(45).run(0.2)[7200:], atol=0.01)


@pytest.mark.parametrize("moment_s", MOMENTS_S)
@pytest.mark.parametrize("source", ["oscillator", "dry", "octaver"])
def test_a_new_engine_releases_the_notes_of_the_old(source, moment_s):
    audio, split = tone(110, 0.6, 0.5), round(moment_s * RATE)
    old = Keyboard({"source": source}).press(45)
    new = Keyboard({"source": source, "gain_db": -12, **LONG_RELEASE})
    before = old.run(audio=audio[:split])
    new.engine.take_over(old.engine)
    after = new.run(audio=audio[split:])
    assert sharpest_turn(np.concatenate([before[RATE // 20 :], after])) < 2 * CLICK
    assert np.abs(after[2400:4800]).max() > 0.01
    assert not after[round(new.engine.tail_s * RATE) :].any()


def test_a_new_engine_may_have_fewer_strings_and_another_rate():
    old = Engine(settings(LONG_RELEASE, {"audio.channel": [1, 2, 3, 4, 5, 6]}), RATE, 6)
    audio = np.zeros((RATE // 2, 6), np.float32)
    audio[:, 5] = render([Pluck(0.1, 1, 45)], RATE)[: len(audio)]
    before = play(old, audio)
    new = Engine(settings(LONG_RELEASE), 44_100)
    new.take_over(old)
    after = play(new, np.zeros(44_100, np.float32))
    assert abs(after[0] - before[-1]) < CLICK
    assert strongest_pitch(after[:8000], 44_100) == pytest.approx(45, abs=0.05)
    assert not after[22_050:].any()
