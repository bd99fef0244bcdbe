"""The panel's unit under real systemd. The guest boots once and plays `panel_scenario.py`."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def seen(boot):
    return boot("panel_scenario")


def test_a_preset_saved_through_the_panel_survives_a_restart(seen):
    assert seen["saved"][0] == 200, seen["saved"]
    assert "[presets.stage]\nmidi.transpose = 7" in seen["file"]
    assert seen["file mode"] == "0o644"
    assert seen["after a restart"]["preset"] == "stage"
    assert seen["after a restart"]["values"]["midi.transpose"] == 7


def test_the_panel_outlasts_the_daemon_and_reads_its_takes(seen):
    assert seen["with no daemon"] == 503
    assert seen["same panel"]
    assert seen["take"] == [200, "MThd"]


def test_each_unit_writes_only_its_own_and_the_daemon_has_no_network(seen):
    assert seen["writable"] == {
        "daemon": ["/etc/midiconv", "/var/lib/midiconv", "/run/midiconv"],
        "panel": ["/var/lib/midiconv-panel"],
    }
    assert len({0, *seen["uids"]}) == 3
    assert not seen["daemon shares the network"]


def test_a_file_that_the_daemon_may_not_write_is_explained(seen):
    status, answer = seen["saving root's file"]
    assert status == 400
    assert "sudo chown midiconv" in answer


def test_the_token_is_private_and_can_be_replaced(seen):
    assert seen["without the token"] == 401
    assert seen["token mode"] == "0o600"
    assert seen["same token"]
    assert seen["old and new token"] == [401, 200]
    assert "service address" in seen["journal"]
    assert "Traceback" not in seen["journal"]
    assert not seen["token in the journal"]


def test_uninstalling_removes_both_units(seen):
    assert seen["units left"] == []
    assert seen["panel at the end"] == "0"
