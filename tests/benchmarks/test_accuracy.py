import numpy as np
import pytest
import soundfile

from midiconv import MidiconvError
from midiconv.demo.string import Pluck, render
from tests.benchmarks.accuracy import score_set
from tests.benchmarks.playback import Note, Playback
from tests.benchmarks.scoring import RULES, score_take
from tests.benchmarks.takes import Label, find_sets
from tests.support.takes import RATE

GUITAR = RULES["guitar"]
LABELS = """onset,offset,pitch,optional
0.5,0.8,45,0
1.0,1.3,50,0
1.5,1.8,56,0
2.5,2.8,64,1
3.0,3.3,69,0
3.5,3.8,71,1
"""


@pytest.fixture
def folder(tmp_path):
    """Two right notes, a wrong key, an unlabelled note, an unplayed one and two optional ones."""
    plucks = [Pluck(0.5 * n, 0.3, key) for n, key in enumerate([45, 50, 55, 60, 64], 1)]
    soundfile.write(tmp_path / "take.wav", render(plucks, RATE, tail_s=1.2), RATE)
    (tmp_path / "take.notes.csv").write_text(LABELS)
    return tmp_path


def test_known_faults_are_found(folder):
    (takes,) = find_sets(folder)
    score = score_set(takes)
    faults = sorted(fault for _, fault in score.faults())
    assert faults == ["extra 55", "extra 60", "missed 56", "missed 69"]
    figures = score.figures(GUITAR)
    assert (figures["notes"], figures["f1"], figures["stuck"]) == (4, 0.5, 0)
    assert figures["held"] == pytest.approx(50, abs=1)


def test_the_arithmetic_of_the_figures():
    labels = [Label(1, 2, 40), Label(3, 4, 60), Label(5, 6, 70)]
    notes = [Note(40, 90, 1.02, 2.03), Note(60, 90, 3.01, 4.03), Note(70, 90, 5.2)]
    played = Playback(notes, np.array([(0, np.inf), (1.02, 40.1), (3.01, 60.1), (4.03, np.inf)]))
    contour = np.array([(1, 40), (2, 40), (3, 60), (4, 60), (5, 70)], float)
    assert score_take(labels, contour, played, GUITAR, True).figures(GUITAR) == pytest.approx(
        {"notes": 3, "missed": 1, "extra": 1, "stuck": 1, "f1": 2 / 3, "held": 200 / 3}
        | {"lat50": 15, "lat95": 19.5, "low50": 20, "high50": 10}
        | {"cents50": 10, "cents95": 10, "off95": 30},
        rel=1e-3,
    )


def test_bad_labels_are_named(folder):
    (folder / "take.notes.csv").write_text("start,end\n1,2\n")
    with pytest.raises(MidiconvError, match=r"take\.notes\.csv: expected numbers"):
        score_set(find_sets(folder)[0])


def test_a_folder_with_no_takes_is_refused(tmp_path):
    with pytest.raises(MidiconvError, match="has no takes"):
        find_sets(tmp_path)
