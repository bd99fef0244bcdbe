"""Labelled clips without end: something played, on some guitar, through some rig."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from midiconv.dsp.records import Samples
from midiconv.tracking.network.grid import RATE
from training import noises, playing
from training.hands import ghosts
from training.instruments import BASS, GUITAR, Instrument
from training.material import Guitar, Material
from training.rig import through_rig
from training.strings import BEFORE_S, Sound, play
from training.strokes import Stroke
from training.voicings import OPEN_STRINGS

FIGURES = {
    "strums": (playing.strums,) * 5 + (playing.held_chords,),
    "arpeggios": (playing.arpeggios,),
    "double-stops": (playing.double_stops,),
    "lead": (playing.runs, playing.long_notes),
    "riffs": (playing.riffs,),
    "bass": (playing.bass_lines,) * 6
    + (playing.long_notes, playing.double_stops, playing.arpeggios),
}
STYLES = {
    "scores": 0.25,
    "strums": 0.19,
    "arpeggios": 0.06,
    "double-stops": 0.06,
    "lead": 0.17,
    "no-notes": 0.02,
    "riffs": 0.11,
    "bass": 0.14,
}
MICROPHONE_CHANCE = 0.4
# A bass is seldom taken through a microphone, nor is a riff, which is often distorted.
ELECTRIC_STYLES = ("riffs", "bass")
DISTORTION_CHANCES = {"riffs": 0.3, "lead": 0.06, "double-stops": 0.1, "strums": 0.04}


@dataclass(frozen=True)
class Clip:
    audio: Samples
    dry: Samples  # the strings alone
    sounds: list[Sound]
    instrument: Instrument = GUITAR


def record(
    rng: Generator,
    material: Material,
    seconds: float,
    style: str | None = None,
    instrument: Instrument | None = None,
) -> Clip:
    style = style or _choose_style(rng)
    instrument = instrument or (BASS if style == "bass" else GUITAR)
    guitar = _choose_guitar(rng, material, instrument)
    microphone = rng.random() < MICROPHONE_CHANCE / (4 if style in ELECTRIC_STYLES else 1)
    tuning = rng.normal(0, 0.09) + rng.normal(0, 0.045, 7)

    def played(stroke: Stroke) -> Sound:
        return play(rng, guitar, stroke, tuning[stroke.string] + rng.normal(0, 0.03))

    strokes = _compose(rng, material, style, seconds, instrument)
    sounds = [played(stroke) for stroke in strokes if not stroke.dies_in_s]
    unmeant = [*(stroke for stroke in strokes if stroke.dies_in_s), *ghosts(rng, sounds)]
    dry = _mix(sounds, seconds)
    audio = dry + _mix([played(stroke) for stroke in unmeant], seconds)
    _add_hands(rng, material, audio, sounds)
    if microphone:
        _add_body(rng, guitar, audio, sounds)
    distorted = not microphone and rng.random() < DISTORTION_CHANCES.get(style, 0)
    audio = through_rig(rng, audio, microphone, distorted).astype(np.float32)
    audio *= (1 if sounds else 10 ** rng.uniform(-1, 0)) / (np.abs(audio).max() + 1e-9)
    background = noises.background(rng, len(audio), 2 ** (instrument.stretch / 12))
    audio += background * (1 if sounds else 3) * (rng.random() < 0.95)
    return Clip(audio * np.float32(10 ** rng.uniform(-2, 0)), dry, sounds, instrument)


def record_plainly(
    rng: Generator, material: Material, seconds: float, instrument: Instrument
) -> Clip:
    """Strings in perfect tune, straight into the input. No beating tells their partials apart."""
    guitar = material.plain[rng.integers(len(material.plain))]
    strokes = _compose(rng, material, _choose_style(rng), seconds, instrument)
    sounds = [play(rng, guitar, each, 0, varied=False) for each in strokes if not each.dies_in_s]
    dry = _mix(sounds, seconds)
    audio = dry / (np.abs(dry).max() + 1e-9) + noises.background(rng, len(dry)) * (
        rng.random() < 0.4
    )
    return Clip((audio * 10 ** rng.uniform(-1.5, 0)).astype(np.float32), dry, sounds, instrument)


def _choose_style(rng: Generator) -> str:
    return str(rng.choice(list(STYLES), p=list(STYLES.values())))


def _mix(sounds: list[Sound], seconds: float) -> Samples:
    dry = np.zeros(int(seconds * RATE), np.float32)
    for sound in sounds:
        noises.add(dry, sound.wave, sound.stroke.onset - BEFORE_S)
    return dry


def _choose_guitar(rng: Generator, material: Material, instrument: Instrument) -> Guitar:
    kinds = (material.recorded, material.sampled, material.modelled)
    chances = np.array([0.55, 0.13, 0.32]) * [bool(kind) for kind in kinds]
    guitars = kinds[rng.choice(len(kinds), p=chances / chances.sum())]
    if instrument.is_bass:
        guitars = material.basses
    return replace(guitars[rng.integers(len(guitars))], stretch=instrument.stretch)


def _compose(
    rng: Generator, material: Material, style: str, seconds: float, instrument: Instrument
) -> list[Stroke]:
    strokes: list[Stroke] = []
    if style == "scores":
        score = material.scores[rng.integers(len(material.scores))]
        strokes = playing.from_score(rng, score, seconds)
    elif style in FIGURES:
        strokes = playing.improvise(rng, FIGURES[style], seconds, instrument)
    lowest, keys = instrument.register
    return [stroke for stroke in strokes if lowest <= stroke.key < lowest + keys - 1]


def _add_hands(rng: Generator, material: Material, audio: Samples, sounds: list[Sound]) -> None:
    """Noises anywhere, and more where strings are struck and let go."""
    seconds, untidiness = len(audio) / RATE, rng.choice([0, 0.05, 0.15, 0.4])
    times = list(rng.uniform(0, seconds, rng.poisson(seconds * (untidiness * 3 if sounds else 2))))
    for sound in sounds:
        for moment in (0, sound.length):
            if rng.random() < untidiness / 2:
                times.append(sound.stroke.onset + moment + rng.uniform(-0.05, 0))
    for time in times:
        noises.add(
            audio, noises.handling(rng, material.noises) * 10 ** rng.uniform(-1.6, -0.25), time
        )


def _add_body(rng: Generator, guitar: Guitar, audio: Samples, sounds: list[Sound]) -> None:
    """The thump of each pluck, and open strings that ring in sympathy."""
    thump, sympathy = noises.thump(rng) * 10 ** rng.uniform(-1.3, -0.25), rng.choice([0, 0.1])
    for sound in sounds:
        onset = sound.stroke.onset
        noises.add(audio, thump * sound.peak * rng.uniform(0.3, 1), onset)
        if rng.random() < sympathy:
            gain_db = sound.stroke.gain_db + rng.uniform(-36, -24)
            echo = Stroke(onset, 1, int(rng.choice(OPEN_STRINGS)), 0, gain_db, swell_s=0.08)
            noises.add(audio, play(rng, guitar, echo, 0).wave, onset)
