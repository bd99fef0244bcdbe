import json
import os

import numpy as np
import pytest
import soundfile

from tests.support.command import midiconv
from tests.support.takes import RATE, RIFF_KEYS


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_is_alone_on_standard_output_and_the_files_are_written(riff_file, tmp_path):
    outputs = ("--plot", "riff.png", "--csv", "riff.csv")
    result = midiconv("analyze", riff_file, "--json", *outputs, cwd=tmp_path)
    notes = strict(result.stdout)["notes"]
    assert [note["key"] for note in notes] == RIFF_KEYS
    assert notes[-1]["vibrato_rate_hz"] == pytest.approx(5.5, abs=0.1)
    assert notes[-1]["vibrato_depth_cents"] == pytest.approx(20, abs=1)
    assert (tmp_path / "riff.png").read_bytes().startswith(b"\x89PNG")
    rows = np.genfromtxt(tmp_path / "riff.csv", delimiter=",", names=True)
    parts = ("detune", "envelope", "vibrato", "fluctuation")
    assert sum(rows[f"{part}_cents"] for part in parts) == pytest.approx(rows["cents"], abs=1e-3)


@pytest.mark.parametrize("compared", [False, True])
def test_the_tables_fit_80_columns(riff_file, compared):
    against = ["--against", riff_file] * compared
    result = midiconv("analyze", riff_file, *against, env=os.environ | {"COLUMNS": "80"})
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert "…" not in result.stdout
    assert ("Neither tracks better" if compared else "Nothing to mend") in result.stdout


def test_files_are_kept_unless_forced(riff_file, tmp_path):
    curves = tmp_path / "riff.csv"
    curves.write_text("mine")
    assert "--force" in midiconv("analyze", riff_file, "--csv", curves).stderr
    assert curves.read_text() == "mine"
    assert midiconv("analyze", riff_file, "--csv", curves, "--force").returncode == 0
    assert curves.read_text().startswith("take,note")
    assert "itself" in midiconv("analyze", riff_file, "--csv", riff_file, "--force").stderr


def test_an_empty_take_is_compared_with_one_that_is_cut_off(riff_file, tmp_path):
    soundfile.write(tmp_path / "empty.wav", np.zeros(0), RATE)
    riff_file.write_bytes(riff_file.read_bytes()[:200_000])
    options = ("--against", riff_file, "--json", "--plot", "both.png")
    figures = strict(midiconv("analyze", "empty.wav", *options, cwd=tmp_path).stdout)
    assert figures["notes"] == []
    assert figures["against"]["cut_off"]
    assert figures["comparison"]["better"] == str(riff_file)


def test_a_file_that_is_not_audio_is_named_and_leaves_nothing(tmp_path):
    (tmp_path / "bad.wav").write_text("not audio at all")
    result = midiconv("analyze", "bad.wav", "--json", "--csv", "bad.csv", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("bad.wav: not WAV")
    assert [path.name for path in tmp_path.iterdir()] == ["bad.wav"]


def test_a_missing_matplotlib_is_one_sentence(riff_file, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    hidden = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = midiconv("analyze", riff_file, "--plot", tmp_path / "riff.png", env=hidden)
    assert result.returncode == 1
    assert result.stderr.startswith("--plot needs matplotlib")
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize("options", [["--interval=7"], ["--against=b.wav", "--interval=nan"]])
def test_an_interval_that_means_nothing_is_refused(options):
    assert midiconv("analyze", "a.wav", *options).returncode == 2
