import types

import pytest

from midiconv import Config
from midiconv.daemon import tuner_tap
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.tuner_tap import FILL_TIMEOUT_S, LINGER_S, TunerTap
from midiconv.engine import Engine
from tests.support.strings import partials
from tests.support.takes import RATE

TONE = 0.1 * partials(110, 0.5, [1, 0.5])[:, None]
SOURCE = types.SimpleNamespace(sample_rate=RATE, channels=1)


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(tuner_tap, "time", clock)
    return clock


@pytest.fixture
def relay():
    return Relay(Engine(Config(), RATE), lambda _: None)


def test_audio_is_kept_only_while_a_tuner_asks(relay, clock):
    tap = TunerTap(relay)
    relay.handle(TONE, False)
    assert relay.tap is None
    assert not tap.listen(SOURCE)
    relay.handle(TONE, False)
    clock.now += LINGER_S / 10
    tap.tick()
    assert tap.listen(SOURCE)
    assert tap.facts(Config())["hz"] == pytest.approx(110, abs=0.05)
    clock.now += 2 * LINGER_S
    tap.tick()
    assert relay.tap is None


def test_a_stalled_input_does_not_keep_the_tuner_waiting(relay, clock):
    tap = TunerTap(relay)
    assert not tap.listen(SOURCE)
    clock.now += 2 * FILL_TIMEOUT_S
    assert tap.listen(SOURCE)
    assert tap.facts(Config())["hz"] is None


def test_a_tap_for_another_input_is_passed_by_and_then_replaced(relay, clock):
    tap = TunerTap(relay)
    tap.listen(types.SimpleNamespace(sample_rate=RATE, channels=2))
    relay.handle(TONE, False)
    assert (relay.error, relay.tap.frames) == (None, 0)
    assert not tap.listen(SOURCE)
    assert relay.tap.channels == 1
