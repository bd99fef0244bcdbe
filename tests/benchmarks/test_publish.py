import re

import pytest

from midiconv import MidiconvError
from tests.benchmarks.peers import PEERS, QUOTED
from tests.benchmarks.publish import IMAGES, PAGE, README, comparison_table, details_table, fill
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


PLUCKS = {"notes": 10, "f1": 0.9, "missed": 1, "extra": 1, "lat50": 11.0, "lat95": 27.0}
RESULTS = {"plucks": PLUCKS, "no-notes": {"notes": 0, "extra": 2}}


def cells(table):
    heading, _, *rows = table.splitlines()
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in (heading, *rows)]


def test_detectors_and_peers_share_one_table():
    deaf = {**RESULTS, "plucks": {"notes": 10, "f1": 0.0}}
    heading, plucks, no_notes = cells(comparison_table({"bacf": RESULTS, "yin": deaf}))
    assert heading == ["Set", "`bacf`", "`yin`", *PEERS]
    assert plucks == ["plucks", "0.900, 11.0", "0.000", *QUOTED["plucks"]]
    assert no_notes == ["no-notes", "2 extra", "2 extra", "", "", ""]


def test_the_details_repeat_nothing_of_the_comparison():
    heading, plucks = cells(details_table(RESULTS))
    shown = {name: value for name, value in zip(heading, plucks, strict=True) if value}
    assert shown == {"Set": "plucks", "notes": "10", "missed": "1", "extra": "1", "lat95": "27.0"}


def test_the_docs_have_a_place_for_all_that_is_published():
    def markers(page):
        return re.findall(r"<!-- (\w+) -->.*?<!-- /\1 -->", page.read_text("utf-8"), re.DOTALL)

    assert markers(PAGE) == [
        "hardware",
        "accuracy",
        "details",
        "response",
        "chords",
        "hindsight",
        "speed",
        "machine",
        "machine_chords",
    ]
    assert markers(README) == ["headline", "chords"]
    assert (IMAGES / "latency.png").is_file()
    assert (IMAGES / "tracking.png").is_file()
