"""A divided pickup, simulated: chords of recorded single notes with bleed, and their cost.

python -m tests.benchmarks.divided [TAKE...]
"""

import csv
import random
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from midiconv import load_config
from midiconv.engine import Engine
from midiconv.midi.protocol import NOTE_ON, STATUS_MASK
from tests.support.strings import with_bleed
from tests.support.takes import CORPUS

OPEN = (64, 59, 55, 50, 45, 40)
CHORDS = 30
STRUCK_SHARE = 0.75
STRUM_S = 0.012
NOTE_S = (-0.02, 0.6)  # around its label
# The strings of one strum lie within this of each other.
LEVELS_DB = (-16, -8)
ROUNDS = 5


def corpus_chords(take, struck_share=STRUCK_SHARE):
    """A chord each second from a take of single notes, and its (second, string, key) triples."""
    audio, rate = soundfile.read(take, dtype="float32")
    with take.with_suffix(".notes.csv").open() as file:
        notes = [(float(row["onset"]), round(float(row["pitch"]))) for row in csv.DictReader(file)]
    chance, played = random.Random(0), set()
    strings = np.zeros(((CHORDS + 1) * rate, len(OPEN)), np.float32)
    for second in range(1, CHORDS + 1):
        for string, open_note in enumerate(OPEN):
            if chance.random() < struck_share:
                onset, key = chance.choice([n for n in notes if 0 <= n[1] - open_note <= 12])
                wave = audio[round((onset + NOTE_S[0]) * rate) : round((onset + NOTE_S[1]) * rate)]
                gain = 10 ** (chance.uniform(*LEVELS_DB) / 20) / np.abs(wave).max()
                start = round((second + STRUM_S * (len(OPEN) - string)) * rate)
                strings[start : start + len(wave), string] = gain * wave
                played.add((second, string, key))
    return with_bleed(strings), played


def convert(audio, rate, channel):
    engine = Engine(load_config(overrides={"audio.channel": channel}), rate, audio.shape[1])
    began = time.perf_counter()
    messages = engine.process(audio)
    return time.perf_counter() - began, messages


def main():
    six = [1, 2, 3, 4, 5, 6]
    for take in map(Path, sys.argv[1:] or sorted(CORPUS.glob("plucks/*.flac"))):
        rate = soundfile.info(take).samplerate
        audio, played = corpus_chords(take)
        heard = [
            (sent // rate, message[0] & ~STATUS_MASK, message[1])
            for sent, _, message in convert(audio, rate, six)[1]
            if message[0] & STATUS_MASK == NOTE_ON
        ]
        f1 = 2 * len(played & set(heard)) / (len(played) + len(heard))
        # Every string plays for the timing. One string's cost is the mean over the six.
        audio, _ = corpus_chords(take, struck_share=1)
        singles = [np.ascontiguousarray(audio[:, [string]]) for string in range(len(OPEN))]
        one_s = six_s = np.inf
        for _ in range(ROUNDS):
            one_s = min(one_s, np.mean([convert(single, rate, 1)[0] for single in singles]))
            six_s = min(six_s, convert(audio, rate, six)[0])
        print(f"{take.stem}: {len(played)} notes, F1 {f1:.3f}; six cost {six_s / one_s:.1f} x one")


if __name__ == "__main__":
    main()
