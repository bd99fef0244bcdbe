import gzip
import importlib.util
import os

import numpy as np
import pytest
import soundfile

from midiconv.demo.string import Pluck, render

NOTE_RATE = 22_050


@pytest.fixture(autouse=True)
def training_extra():
    if importlib.util.find_spec("torch") is None:
        assert not os.environ.get("CI"), "CI must install the extra train"
        pytest.skip("needs the extra train, which `make test-slow` installs")


@pytest.fixture
def notes_folder(tmp_path):
    """A small training folder, synthesized."""
    folder = tmp_path / "notes"
    (folder / "noises").mkdir(parents=True)
    (folder / "string").mkdir()
    rows = ["file,pitch"]
    for key in range(36, 89, 6):
        wave = render([Pluck(0.02, 0.8, key)], NOTE_RATE)
        soundfile.write(folder / f"string/{key}.flac", wave, NOTE_RATE)
        rows.append(f"string/{key}.flac,{key}")
    (folder / "notes.csv").write_text("\n".join(rows))
    knock = np.random.default_rng(0).uniform(-0.5, 0.5, 800)
    soundfile.write(folder / "noises/knock.flac", knock, NOTE_RATE)
    score = [
        f"00_{piece}_solo,{n / 3},0.3,{50 + n},{n % 6 + 1}" for piece in "abcde" for n in range(9)
    ]
    with gzip.open(folder / "scores.csv.gz", "wt") as file:
        file.write("\n".join(["take,onset,length,key,string", *score]))
    return folder
