"""The shared poller, against a control socket that counts its questions."""

import collections
import threading
import time

import pytest

from midiconv.daemon.control import ControlServer
from midiconv.panel.feed import MAX_LISTENERS
from tests.panel.serving import Panel
from tests.support.jack_rig import wait_for


class Counter:
    """Its statuses are numbered, and large enough to fill a stalled browser's buffers quickly."""

    def __init__(self):
        self.asked = collections.Counter()
        self.server = ControlServer("", {"status": self._status, "settings": self._settings})
        self.done = threading.Event()

    def _status(self, request):
        self.asked.update(status=1, tuner=request["tuner"])
        tone = {"hz": 110, "concert_pitch_hz": 440, "range": [36, 88]}
        tuner = tone if request["tuner"] else None
        return {"uptime_s": self.asked["status"], "revision": 0, "tuner": tuner, "x": "x" * 50_000}

    def _settings(self, _request):
        self.asked.update(settings=1)
        return {"revision": 0}

    def run(self):
        while not self.done.wait(0.005):
            self.server.poll()
        self.server.close()


@pytest.fixture
def asked():
    counter = Counter()
    thread = threading.Thread(target=counter.run)
    thread.start()
    yield counter.asked
    counter.done.set()
    thread.join()


@pytest.fixture
def panel(asked):
    with Panel() as panel:
        yield panel


def test_browsers_share_one_poller_which_rests_without_them(panel, asked):
    def rests():
        before = asked["status"]
        time.sleep(0.5)
        return asked["status"] == before

    assert rests() and not asked
    with panel.events() as first, panel.events() as second:
        seen = [[events.until("status") for events in (first, second)] for _ in range(20)]
    ones, others = ({status["uptime_s"] for status in each} for each in zip(*seen, strict=True))
    assert ones & others  # with a poller each, no number would reach both
    assert all(status["tuner"] for pair in seen for status in pair)
    assert asked["settings"] == 1
    wait_for(rests)


def test_a_stalled_browser_holds_up_nobody_and_skips_what_it_missed(panel):
    with panel.events() as stalled, panel.events() as lively:
        newest = lively.until("status", lambda status: status["uptime_s"] > 100)["uptime_s"]
        backlog = 0
        while stalled.until("status")["uptime_s"] < newest:
            backlog += 1
    assert backlog < 20


def test_streams_are_limited_and_a_closed_one_frees_its_place(panel):
    def is_let_in():
        with panel.events() as events:
            return events.status == 200

    streams = [panel.events() for _ in range(MAX_LISTENERS + 1)]
    assert [events.status for events in streams] == [200] * MAX_LISTENERS + [429]
    streams[0].close()
    wait_for(is_let_in)
    for events in streams:
        events.close()
