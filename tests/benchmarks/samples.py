"""The sample tools on real recordings: python -m tests.benchmarks.samples [FOLDER].

FOLDER has a folder for each instrument, with files named NOTE_DYNAMIC, such as A2_mf.flac.
"""

import itertools
import time
from pathlib import Path

import click
import numpy as np
import soundfile
import soxr

from midiconv import load_config
from midiconv.notes import parse_note
from midiconv.samples import matching
from midiconv.samples.aligning import aligned
from midiconv.samples.defaults import SMOOTHNESS_S
from midiconv.samples.jobs import align, build, match, retune
from midiconv.samples.layer import layer_of
from midiconv.samples.modulation import Modulation
from midiconv.samples.notes import find_notes
from midiconv.samples.retuning import Retuning
from midiconv.samples.sound import load
from tests.benchmarks.script import run, table
from tests.samples import tones
from tests.support.strings import hertz

ROUNDS = 3
OUT = Path("unwritten")
MATCH = match.Options(0.25, 0.17, "linear", None)
RETUNE = retune.Options(1, SMOOTHNESS_S, 440)


def quietly(_share):
    pass


def speed_rows(notes):
    """Each job as its command runs it, with its own measuring and encoding, but no writing."""
    config = load_config()

    def matched(files):
        match.match([match.Match(files[0], {files[1]: OUT}, None)], MATCH, quietly)

    jobs = {
        "retune": (1, lambda files: retune.retune(files, [], OUT, RETUNE, quietly)),
        "align --loop": (None, lambda files: align.align(files, OUT, {}, True, quietly)),
        "match": (2, matched),
        "build": (None, lambda files: build.build(files, OUT, config, Modulation(), quietly)),
    }
    for name, (count, job) in jobs.items():
        speeds, ratios = [], []
        for files in (layers[:count] for layers in notes):
            made = files[1:] if name == "match" else files
            times = [(seconds_for(job, files), seconds_for(resample, made)) for _ in range(ROUNDS)]
            ours, peer = np.min(times, axis=0)
            speeds.append(sum(soundfile.info(file).duration for file in made) / ours)
            ratios.append(ours / peer)
        yield [
            f"`{name}`",
            f"{min(speeds):.0f}",
            f"{np.median(speeds):.0f}",
            f"{np.median(ratios):.0f}",
        ]


def resample(files):
    for file in files:
        soxr.resample(*soundfile.read(file), 48_000, "VHQ")


def seconds_for(job, files):
    began = time.perf_counter()
    job(files)
    return time.perf_counter() - began


def accuracy_row(files):
    """The worst of the layers, or of every pair of them."""
    key, sounds = parse_note(files[0].stem.partition("_")[0]), [load(file) for file in files]
    tuned = [Retuning(s, find_notes(s), *RETUNE[:2]).applied(s) for s in sounds]
    cents = [
        np.abs(measure(each.audio, key, 0.3, 3.6)).max()
        for each in tuned
        for measure in (tones.cents_off, tones.period_cents_off)
    ]
    swings, levels = [], []
    for master, layer in itertools.permutations(map(layer_of, sounds), 2):
        pair = aligned(layer, master).audio, layer.sound.audio
        swings += [
            [tones.swing_db(each, master.sound.audio, n * hertz(key)) for each in pair]
            for n in (1, 2, 3)
        ]
        made, own = (tones.harmonics_db(tones.between(each, 0.6, 3), hertz(key)) for each in pair)
        levels.append(np.abs(made - own).max())
    after, before = np.max(swings, axis=0)
    matches = (worst_match(sounds, each) for each in (tones.analyser_db, tones.hard_thirds_db))
    figures = (max(cents), before, after, max(levels), *matches)
    name = f"{files[0].parent.name.title()} {files[0].stem.partition('_')[0]}"
    return [name, *(f"{figure:.1f}" for figure in figures)]


def worst_match(sounds, measure):
    def error(source, target):
        result = matching.filtered(source, matching.response(source, target, *MATCH[:3]))
        return matching.worst_db(*(measure(each.audio) for each in (result, target, source)))

    return max(itertools.starmap(error, itertools.permutations(sounds, 2)))


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path), default=tones.RECORDED)
def main(folder):
    files = sorted(folder.glob("*/[A-G]*_*.*"))
    groups = itertools.groupby(files, lambda file: (file.parent, file.stem.partition("_")[0]))
    notes = [list(layers) for _, layers in groups]
    heading = ["Note", "Cents", "Swing before", "After", "Harmonics", "Match", "Hard edges"]
    click.echo(table(heading, map(accuracy_row, notes)) + "\n")
    click.echo(table(["Command", "Slowest", "Median", "Time against soxr"], speed_rows(notes)))


if __name__ == "__main__":
    run(main)
