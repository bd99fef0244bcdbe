import numpy as np
import pytest
from click.testing import CliRunner

from midiconv.tracking.network.simd import GROUP
from midiconv.tracking.network.weights import (
    DECISION_WEIGHTS,
    WEIGHTS,
    read_weights,
    shipped_weights,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def train(notes_folder, tmp_path, monkeypatch):
    from training import __main__, deciding, feed, fitting, sources, validation

    monkeypatch.setattr(sources, "MODELLED_GUITARS", {False: 1, True: 1})
    monkeypatch.setattr(validation, "CLIPS", 1)
    monkeypatch.setattr(fitting, "VALIDATION_CLIPS", 1)
    monkeypatch.setattr(feed, "STREAMS", 2)
    monkeypatch.setattr(deciding, "CLIPS", 3)
    monkeypatch.setattr(deciding, "STEPS", 20)

    def run(name, *options):
        files = ["--out", tmp_path / f"{name}.npz", "--checkpoint", tmp_path / f"{name}.pt"]
        arguments = [notes_folder, "--no-soundfonts", "--steps", 4, *files, *options]
        return CliRunner().invoke(__main__.main, list(map(str, arguments)), catch_exceptions=False)

    return run


def test_a_seed_gives_the_same_weights_again(train, tmp_path):
    results = [train("first"), train("again"), train("other", "--seed", 1)]
    first, again, other = (np.load(tmp_path / f"{n}.npz") for n in ("first", "again", "other"))
    assert {k: v.shape for k, v in first.items()} == {
        k: v.shape for k, v in shipped_weights().items()
    }
    assert all(np.array_equal(first[name], again[name]) for name in first)
    assert not np.array_equal(first["mix"], other["mix"])
    assert "on validation" in results[0].output and "strums" in results[0].output


def test_a_seed_gives_the_same_decision_again(train, tmp_path):
    for name in ("first", "again"):
        train(name, "--decision")
    first, again = (np.load(tmp_path / f"{name}.npz") for name in ("first", "again"))
    shipped = read_weights(DECISION_WEIGHTS)
    assert {k: v.shape for k, v in first.items()} == {k: v.shape for k, v in shipped.items()}
    assert all(np.array_equal(first[name], again[name]) for name in first)


def test_training_can_start_from_other_weights(train, tmp_path):
    train("later", "--start-from", WEIGHTS)
    later = np.load(tmp_path / "later.npz")
    for name, values in shipped_weights().items():
        assert later[name] == pytest.approx(values, abs=0.01)
    assert not np.array_equal(later["mix"], shipped_weights()["mix"])


def test_a_third_of_the_layers_is_pruned_in_groups(train, tmp_path, monkeypatch):
    monkeypatch.setattr("training.pruning.EVERY", 2)
    train("pruned", "--steps", 9)
    weights = np.load(tmp_path / "pruned.npz")
    layers = (weights[name] for name in ("first", "gate", "mix"))
    used = [each.reshape(-1, GROUP, each.shape[-1]).any(1).ravel() for each in layers]
    assert np.concatenate(used).mean() == pytest.approx(2 / 3, abs=0.01)


def test_training_goes_on_from_its_checkpoint(train):
    train("run")
    output = train("run", "--steps", 6).output
    assert "Going on from step 4" in output and "step 6 of 6" in output


@pytest.mark.parametrize("name", ["notes.csv", "scores.csv.gz", "string/42.flac", "../run.pt"])
def test_a_damaged_file_is_named(train, notes_folder, name):
    (notes_folder / name).write_bytes(b"no such,thing\n1,2")
    result = train("run")
    assert result.exit_code == 1 and name.removeprefix("../") in result.output
