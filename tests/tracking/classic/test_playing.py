"""What each classic detector makes of strings, whistling and bad input."""

from typing import get_args

import numpy as np
import pytest

from midiconv import load_config
from midiconv.demo.string import Move, Pluck, render
from midiconv.engine import Engine
from midiconv.tracking.choice import make_tracker
from midiconv.tracking.events import END, START, UPDATE
from midiconv.tracking.settings import StringSettings, TrackerSettings, Window
from tests.support.strings import at_level, hertz, noise, partials, with_bleed
from tests.support.takes import RATE

CLASSIC = ("yin", "acf", "fft")
SPECTRAL = ("acf", "fft")
WHISTLE = (StringSettings(72, 108),)
TUNE = (72, 79, 84, 91, 96, 103, 108)
each_detector = pytest.mark.parametrize("detector", CLASSIC)


def events_of(audio, detector, rate=RATE, **settings):
    channels = 1 if audio.ndim == 1 else audio.shape[1]
    tracker = make_tracker(TrackerSettings(detector=detector, **settings), rate, channels)
    return tracker.process(audio) + tracker.finish()


def keys(events):
    return [event.semitone for event in events if event.kind == START]


def whistle(pitches, rate=RATE):
    """A breathy sine that swells and fades, following one pitch a sample, then a rest."""
    times = np.arange(len(pitches)) / rate
    swell = np.minimum(np.minimum(times, times[::-1]) / 0.03, 1)
    breath = 0.02 * np.random.default_rng(0).standard_normal(len(times))
    wave = np.sin(2 * np.pi * np.cumsum(hertz(pitches)) / rate) + breath
    return np.pad(0.2 * swell * wave, (0, rate // 10))


def tune(pitches, rate=RATE, length_s=0.3):
    return np.concatenate([whistle(np.full(int(length_s * rate), p), rate) for p in pitches])


def neck_pickup(pitch, length_s=0.4):
    """A string whose fundamental is its strongest partial."""
    wave = partials(hertz(pitch), length_s, [1, 0.6, 0.4, 0.2], [3, 4, 5, 6])
    return at_level(wave, -14)


def test_yin_finds_strings_over_the_whole_neck():
    pitches = list(range(38, 89, 5))
    audio = render([Pluck(0.1 + 0.4 * i, 0.3, p) for i, p in enumerate(pitches)], RATE)
    assert keys(events_of(audio, "yin")) == pitches


@pytest.mark.parametrize("detector", SPECTRAL)
def test_a_spectral_detector_plays_the_strongest_partial(detector):
    audio = at_level(partials(hertz(45), 0.5, [0.5, 1, 0.3]), -14)
    assert keys(events_of(audio, detector)) == [57]


@each_detector
@pytest.mark.parametrize("pitch", [38, 40.2, 52, 63.8, 76, 88])
def test_a_string_is_tracked_within_five_cents(detector, pitch):
    events = events_of(neck_pickup(pitch), detector)
    assert keys(events) == [round(pitch)]
    assert np.median([e.pitch for e in events]) == pytest.approx(pitch, abs=0.05)


@each_detector
def test_a_repeated_pluck_plays_again_and_is_dated_at_the_pluck(detector):
    starts = [e for e in events_of(np.tile(neck_pickup(57), 3), detector) if e.kind == START]
    assert [(e.semitone, e.legato) for e in starts] == [(57, False)] * 3
    assert [e.played / RATE for e in starts] == pytest.approx([0, 0.4, 0.8], abs=0.005)


@each_detector
def test_a_bend_stays_one_note_and_a_hammer_on_is_legato(detector):
    bent = events_of(render([Pluck(0.1, 0.8, 79, moves=(Move(0.2, 81, 0.25),))], RATE), detector)
    assert keys(bent) == [79]
    assert [e.pitch for e in bent if e.kind == UPDATE][-20] == pytest.approx(81, abs=0.05)
    hammered = events_of(render([Pluck(0.1, 0.8, 79, moves=(Move(0.3, 80),))], RATE), detector)
    assert [(e.semitone, e.legato) for e in hammered if e.kind == START] == [(79, 0), (80, 1)]


@each_detector
@pytest.mark.parametrize("rate", [16_000, 44_100, 96_000])
def test_whistling_through_the_engine(detector, rate):
    config = load_config(overrides={"instrument": "whistle", "tracking.detector": detector})
    engine = Engine(config, rate)
    messages = [m for _, _, m in engine.process(tune(TUNE, rate))]
    assert tuple(m[1] for m in messages if m[0] == 0x90) == TUNE
    assert tuple(m[1] for m in messages if m[0] == 0x80) == TUNE


@each_detector
def test_a_whistled_vibrato_is_followed(detector):
    contour = 84 + 0.4 * np.sin(2 * np.pi * 5 * np.arange(RATE) / RATE)
    events = events_of(whistle(contour), detector, strings=WHISTLE)
    assert keys(events) == [84]
    errors = [e.pitch - contour[e.played] for e in events if 0.1 < e.played / RATE < 0.9]
    assert np.abs(errors).max() < 0.08


@pytest.mark.parametrize("detector", SPECTRAL)
@pytest.mark.parametrize("window", get_args(Window))
def test_every_window_finds_a_whistle(detector, window):
    events = events_of(tune([84.2]), detector, strings=WHISTLE, window=window, window_size=1500)
    assert keys(events) == [84]
    assert np.median([e.pitch for e in events]) == pytest.approx(84.2, abs=0.03)


@pytest.mark.parametrize("detector", SPECTRAL)
def test_a_larger_window_decides_later(detector):
    audio = tune([96], length_s=1)
    runs = [events_of(audio, detector, strings=WHISTLE, window_size=n) for n in (256, 2048, 16_384)]
    assert [keys(events) for events in runs] == [[96]] * 3
    assert runs[0][0].time < runs[1][0].time < runs[2][0].time


@pytest.mark.parametrize("detector", SPECTRAL)
@pytest.mark.parametrize(("rate", "size"), [(8_000, 16_384), (384_000, 64)])
def test_extreme_windows_leave_no_note_stuck(detector, rate, size):
    kinds = [e.kind for e in events_of(tune([84], rate), detector, rate, window_size=size)]
    assert kinds.count(START) == kinds.count(END)


@each_detector
@pytest.mark.parametrize("block", [1, 37, 128, 10_000])
def test_the_block_size_changes_nothing(detector, block):
    audio = np.concatenate([neck_pickup(45, 0.25), neck_pickup(64, 0.25)])
    tracker = make_tracker(TrackerSettings(detector=detector), RATE)
    blocks = (audio[start : start + block] for start in range(0, len(audio), block))
    events = [event for each in blocks for event in tracker.process(each)] + tracker.finish()
    assert keys(events) == [45, 64]
    assert events == events_of(audio, detector)


@each_detector
@pytest.mark.parametrize("after", [0.0, np.nan, np.inf, "noise"])
def test_a_note_ends_by_itself_whatever_follows(detector, after):
    rest = noise(1, -14) if after == "noise" else np.full(RATE, after)
    tracker = make_tracker(TrackerSettings(detector=detector), RATE)
    events = tracker.process(np.concatenate([neck_pickup(57), rest]))
    assert (keys(events), events[-1].kind, tracker.finish()) == ([57], END, [])
    assert keys(tracker.process(np.concatenate([np.zeros(RATE // 5), neck_pickup(60)]))) == [60]


@each_detector
def test_noise_and_sound_under_the_gate_play_nothing(detector):
    assert not events_of(noise(3, -20), detector)
    assert not events_of(noise(3, -20), detector, strings=WHISTLE)
    assert not events_of(at_level(neck_pickup(57), -66), detector)


@each_detector
def test_a_string_that_rings_past_finish_does_not_start_again(detector):
    first, second = np.split(neck_pickup(57, 0.6), 2)
    tracker = make_tracker(TrackerSettings(detector=detector), RATE)
    assert keys(tracker.process(first)) == [57]
    assert [event.kind for event in tracker.finish()] == [END]
    assert not tracker.process(second)


@each_detector
def test_the_louder_input_is_followed_and_metered(detector):
    wave = np.clip(8 * neck_pickup(57, 0.2), -1, 1)
    tracker = make_tracker(TrackerSettings(detector=detector), RATE, 2)
    assert keys(tracker.process(np.column_stack([0 * wave, wave]))) == [57]
    assert (tracker.channel, tracker.samples) == (1, len(wave))
    assert tracker.clipped > 0 and tracker.level_db == pytest.approx(0, abs=4)


@each_detector
def test_a_divided_pickup_plays_a_chord_and_not_its_bleed(detector):
    strings = tuple(StringSettings(low, low + 24, i) for i, low in enumerate((64, 59, 55)))
    high, low = neck_pickup(67), neck_pickup(60)
    events = events_of(with_bleed(np.column_stack([high, 0 * low, low])), detector, strings=strings)
    assert sorted((e.string, e.semitone) for e in events if e.kind == START) == [(0, 67), (2, 60)]


@each_detector
def test_the_monitor_sounds(detector):
    config = load_config(overrides={"tracking.detector": detector, "monitor.enabled": True})
    engine, audio = Engine(config, RATE), neck_pickup(57).astype(np.float32)
    out = np.zeros_like(audio)
    engine.process(audio)
    engine.render(audio, out)
    assert np.abs(out).max() > 0.01
