"""The MIDI ports on a real ALSA sequencer. The guest boots once and plays `ports_scenario.py`."""

import re
from itertools import pairwise

import pytest

from tests.guest.scenario import HELD_KEY, PHRASE

pytestmark = pytest.mark.slow

MEMBERS = range(2, 17)
DOWN, UP, NOTES_OFF = ["cc", 1, 64, 127], ["cc", 1, 64, 0], ["cc", 1, 123, 0]


@pytest.fixture(scope="module")
def seen(boot):
    return boot("ports_scenario")


def notes(heard):
    return [(kind, numbers[0]) for kind, _, *numbers in heard if kind in ("on", "off")]


def played(keys):
    return [(kind, key) for key in keys for kind in ("on", "off")]


def data_entries(heard):
    return [(m[1], m[3]) for m in heard if m[0] == "cc" and m[2] == 6]


def assert_mpe_greeting(heard):
    assert ["cc", 1, 100, 6] in heard
    assert data_entries(heard) == [(1, len(MEMBERS)), *((channel, 48) for channel in MEMBERS)]


def test_capture_has_four_periods_of_one_block(seen):
    sizes = dict(re.findall(r"(\w+)_size: (\d+)", seen["hw_params"]))
    assert sizes == {"period": "512", "buffer": "2048"}


def test_the_daemon_offers_one_source_under_its_own_name(seen):
    assert re.search(r"'midiconv' \[.*\]\n +0 'midiconv *'\n", seen["sources"])
    assert "watcher" not in seen["sources"]


def test_each_late_subscriber_is_greeted_and_no_other(seen):
    assert_mpe_greeting(seen["greeting"])
    assert_mpe_greeting(seen["late greeting"])
    assert notes(seen["beside a latecomer"]) == [("on", HELD_KEY)]
    assert data_entries(seen["beside a latecomer"]) in ([], [(2, 48)])  # or the range after a rest


def test_pressure_and_timbre_come_before_each_note(seen):
    heard = seen["after waking"]
    for at, (kind, channel, *_) in enumerate(heard):
        if kind == "on":
            assert heard[at - 2][:2] == ["pressure", channel]
            assert heard[at - 1][:3] == ["cc", channel, 74]


def test_a_frozen_subscriber_does_not_harm_the_others(seen):
    first, last = seen["beside the frozen"]
    assert first == last
    assert notes(first) == played([HELD_KEY, *PHRASE])
    assert all(one != following for one, following in pairwise(first))
    assert NOTES_OFF not in first


def test_a_frozen_subscriber_is_silenced_and_greeted_when_it_wakes(seen):
    heard = seen["on waking"]
    assert not notes(heard)  # it did lose the note-off
    assert all(["cc", channel, 123, 0] in heard for channel in MEMBERS)
    assert_mpe_greeting(heard)
    assert notes(seen["after waking"]) == played(PHRASE)
    assert seen["journal"].count("stopped reading MIDI") == 1


def test_connect_finds_a_synth_again_that_restarts_under_the_same_number(seen):
    assert data_entries(seen["connected"]) == data_entries(seen["reconnected"]) == [(1, 2)]
    assert NOTES_OFF in seen["reconnected"]


def test_the_sustain_pedal_is_passed_on_and_lifts_when_its_board_goes(seen):
    heard = seen["sustained phrase"]
    assert notes(heard) == played(PHRASE)
    pedal_and_notes = [m for m in heard if m in (DOWN, UP) or m[0] in ("on", "off")]
    assert [pedal_and_notes[0], pedal_and_notes[-1]] == [DOWN, UP]
    assert [m for m in seen["board pulled"] if m in (DOWN, UP)] == [DOWN, UP]


def test_an_unplug_while_ports_change_releases_the_note_on_one_core(seen):
    assert 0 < seen["release_s"] < 0.25


def test_one_process_lives_through_it_all(seen):
    assert seen["same process"]
    assert "Traceback" not in seen["journal"]
