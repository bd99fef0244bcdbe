import pytest

from midiconv import MidiconvError
from tests.benchmarks.publish import fill
from tests.benchmarks.speed import Race, speed_table


def test_only_what_is_between_the_markers_is_replaced():
    page = fill("a\n<!-- x -->old<!-- /x -->\nb", {"x": "new"})
    assert page == "a\n<!-- x -->\n\nnew\n\n<!-- /x -->\nb"
    assert fill(page, {"x": "new"}) == page


def test_a_lost_marker_is_named():
    with pytest.raises(MidiconvError, match="<!-- x -->"):
        fill("<!-- x -->", {"x": "new"})


def test_a_ratio_over_one_means_that_midiconv_is_faster():
    row = speed_table([Race("Engine", 600, 2, 6)], 1).splitlines()[-1]
    assert row.replace(" ", "") == "|Engine|600s|300|100|3.00|"
