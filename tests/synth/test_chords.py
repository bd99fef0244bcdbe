"""The monitor with a chord's voices. The notes are given by hand."""

import numpy as np
import pytest
from pytest import approx

from midiconv.midi.articulation import Articulator
from midiconv.synth.monitor import Monitor
from midiconv.synth.output import CEILING
from midiconv.tracking.events import END, START, NoteEvent
from tests.synth.listening import RATE, hertz, settings, spectrum, tone

E_MAJOR = (40, 47, 52, 56, 59, 64)


class Hand:
    def __init__(self, monitor=None, other=None, chords=True):
        config = settings(monitor, {"tracking.chords": chords} | (other or {}))
        self.monitor, self.articulator = Monitor(config, RATE, 1), Articulator(config, RATE)
        self.articulator.watcher = self.monitor.conductor
        self.now = 0

    def tell(self, keys, kind=START, first_voice=0):
        self.articulator.play(
            NoteEvent(kind, voice, self.now, self.now, key, key, -4.0, False, 0, 0)
            for voice, key in enumerate(keys, first_voice)
        )
        return self

    def run(self, audio):
        out = np.zeros(len(audio), np.float32)
        self.now += len(audio)
        self.monitor.render(audio, out, self.now)
        return out.astype(float)


def strings(keys, seconds=1.0):
    return sum(tone(hertz(key), seconds) for key in keys)


def levels(audio, keys):
    frequencies, amplitudes = spectrum(audio[RATE // 4 :], beta=6, padding=4)
    return np.interp([hertz(key) for key in keys], frequencies, amplitudes)


def test_six_oscillators_sound_alike_and_end_together():
    hand = Hand({"gain_db": -12}).tell(E_MAJOR)
    heard = levels(hand.run(np.zeros(RATE)), E_MAJOR)
    assert heard == approx([0.251 * 6 ** (-1 / 3)] * 6, rel=0.03)
    assert not hand.tell(E_MAJOR, END).run(np.zeros(RATE))[RATE // 4 :].any()


@pytest.mark.parametrize("waveform", ["saw", "square"])
def test_at_the_default_gain_a_chord_stays_clear_of_the_limiter(waveform):
    hand = Hand({"gain_db": -12, "waveform": waveform}).tell(E_MAJOR)
    assert 0.5 < np.abs(hand.run(np.zeros(RATE))).max() < 0.95 * CEILING


@pytest.mark.parametrize("source", ["oscillator", "dry", "octaver"])
def test_a_lone_note_sounds_as_it_does_without_chords(source):
    with_chords, without = (
        Hand({"source": source}, chords=chords).tell([57]).run(strings([57]))
        for chords in (True, False)
    )
    assert np.abs(with_chords - without).max() < 1e-6 < np.abs(without).max()


@pytest.mark.parametrize("monitor", [{"dry_mix": 1}, {"source": "dry", "gain_db": 0}])
def test_the_guitar_passes_once(monitor):
    heard = Hand(monitor).tell(E_MAJOR).run(strings(E_MAJOR))
    assert levels(heard, E_MAJOR) == approx([0.1] * 6, rel=0.03)


def test_the_octaver_gives_each_notes_octave_and_little_between():
    keys = (57, 61, 64)
    heard = Hand({"source": "octaver", "gain_db": 0}).tell(keys).run(strings(keys))
    octaves = levels(heard, [key - 12 for key in keys])
    frequencies, amplitudes = spectrum(heard[RATE // 4 :], beta=6)
    apart = np.abs(frequencies[:, None] - [hertz(key - 12) for key in keys]).min(axis=1) > 6
    assert octaves.min() > 0.06
    assert amplitudes[apart & (frequencies < 300)].max() < 0.2 * octaves.min()


def test_two_notes_on_one_key_do_not_cancel():
    hand = Hand({"gain_db": -12}, {"midi.scale": "A minor pentatonic"}).tell([57])
    hand.run(np.zeros(round(10.5 * RATE / hertz(57))))
    assert levels(hand.tell([58], first_voice=1).run(np.zeros(RATE)), [57])[0] > 0.25


def test_a_chord_dies_away_evenly_under_an_engine_without_chords():
    sound, audio = {"source": "dry", "gain_db": 0}, strings(E_MAJOR)
    old, new = Hand(sound).tell(E_MAJOR), Hand(sound, chords=False)
    before = old.run(audio[: RATE // 2])
    new.monitor.take_over(old.monitor)
    after = new.run(audio[RATE // 2 :])
    steps = np.abs(np.diff(np.concatenate([before[-1000:], after])))
    assert steps.max() <= np.abs(np.diff(audio)).max()
    assert 0.05 < np.abs(after).max() <= np.abs(audio).max()
    assert not after[RATE // 4 :].any()
