import pytest

from tests.benchmarks.baseline import drops, read_baseline, score_corpus
from tests.support.takes import corpus_take

OLD = {"notes": 100, "missed": 1, "extra": 1, "stuck": 0, "lat50": 10.0, "held": 99.0}


@pytest.mark.parametrize(
    "way", ["", *(pytest.param(way, marks=pytest.mark.slow) for way in ("chords", "file"))]
)
def test_accuracy_on_the_corpus_has_not_dropped(way):
    corpus_take("plucks")
    assert read_baseline(way)
    worse = list(drops(read_baseline(way), score_corpus(way)))
    assert not worse, "\n".join([*worse, "If it is meant: python -m tests.benchmarks.baseline"])


@pytest.mark.parametrize(
    "change", [{"missed": 4}, {"extra": 4}, {"stuck": 1}, {"lat50": 11.1}, {"held": 98.4}]
)
def test_a_drop_is_noticed(change):
    assert len(list(drops({"a": OLD}, {"a": OLD | change}))) == 1


@pytest.mark.parametrize("change", [{"missed": 2, "extra": 2}, {"lat50": 5}, {"held": 100}])
def test_a_close_decision_or_a_gain_is_no_drop(change):
    assert not list(drops({"a": OLD}, {"a": OLD | change}))


def test_small_drops_add_up():
    assert list(drops(dict.fromkeys("abc", OLD), dict.fromkeys("abc", OLD | {"extra": 3})))


def test_a_lost_set_is_a_drop():
    assert list(drops({"a": OLD}, {}))
