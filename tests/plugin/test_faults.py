"""Whatever happens to the worker, the audio thread goes on and leaves nothing sounding.

Each scenario runs in a probed host, which also fails if `process` allocates or locks.
"""

import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from midiconv.devices.host.packets import GAP, OFFLINE
from tests.plugin import probe
from tests.plugin.faults import (
    SUSTAIN,
    bent_note,
    eventually,
    held,
    install_python,
    until,
    with_python,
    worker_of,
    workers,
)
from tests.plugin.hosting import tell
from tests.plugin.probe import ProbedHost
from tests.support.takes import RATE

CLAP = Path("midiconv.clap").absolute()  # in a scenario's own folder
EVERYTHING = {"note", "bend", "pressure", "sustain"}
DEADLINE_S = 0.5 * 128 / RATE + 1e-6
STAND_IN = f"REAL -S {Path(__file__).with_name('stand_in.py')} $@"


@pytest.fixture(scope="module")
def library(bundles, tmp_path_factory):
    return probe.build(tmp_path_factory.mktemp("probe"))


@pytest.fixture
def probed(library, bundles, tmp_path):
    with_python(bundles, tmp_path)
    return lambda scenario, *arguments: probe.run(library, tmp_path, scenario, *arguments)


def silence(seconds):
    return np.zeros(round(seconds * RATE / 128) * 128, np.float32)


def hum(seconds):
    return silence(seconds) + 0.1


def wait_for(host, state):
    assert until(host, lambda: host.get("State") == state), (host.get("State"), state)


def playing(script=None):
    install_python(script)
    host = ProbedHost(CLAP)
    host.set("MPE", "On")  # for pressure
    wait_for(host, "Playing")
    host.play(silence(1), live=True)
    return host


def hold_everything(host, live=True):
    heard = host.play(bent_note()[: RATE * 2 // 3], midi=[(0, SUSTAIN)], live=live)
    assert held(heard.messages) == EVERYTHING, held(heard.messages)
    return heard


def assert_all_ends(host, before, **how):
    """Within 250 ms, though the guitar plays on. It is still heard."""
    audio = bent_note(64)[:RATE]
    after = host.play(audio, live=True, **how)
    soon = [each for each in after.messages if each[0] < RATE / 4]
    assert not held(before.messages + soon), held(before.messages + soon)
    assert after.keys == [] and np.array_equal(after.sound, audio)


def assert_plays_again(host, key=57):
    """Nothing that was played meanwhile comes out."""
    heard = []

    def listen():
        heard.extend(host.play(silence(0.03), live=True).keys)

    assert eventually(lambda: host.get("State") == "Playing", listen), host.get("State")
    heard += host.play(silence(1), live=True).keys
    assert heard == [], heard
    before = hold_everything(host)
    assert before.keys == [key], before.keys
    return before


def freeze(worker):
    os.kill(worker, signal.SIGSTOP)
    os.waitid(os.P_PID, worker, os.WSTOPPED | os.WNOWAIT)


def transposed():
    """By `set`, which only the saved state can carry to another worker."""
    host = playing()
    tell("set", host.get("Instance"), changes={"midi.transpose": 12})
    assert until(host, lambda: b'"midi.transpose":12' in host.save())
    return host


def frozen_live():
    with playing() as host:
        before, worker = hold_everything(host), worker_of()
        for how in ({}, {"blocks": 4096}, {"burst": 75}):
            freeze(worker)
            host.probe.haste = 1
            assert_all_ends(host, before, **how)
            assert host.get("State") == "Stalled"
            if not how:
                assert 0 < sum(host.waits) <= DEADLINE_S, sum(host.waits)
            assert max(host.waits) <= 0.1, max(host.waits)
            host.probe.haste = 0
            os.kill(worker, signal.SIGCONT)
            before = assert_plays_again(host)
        assert worker_of() == worker


def lost_live(fault):
    with transposed() as host:
        before, worker = hold_everything(host), worker_of()
        install_python("sleep 1; REAL $@")
        host.probe.haste = 1
        freeze(worker)
        if fault == "killed":
            os.kill(worker, signal.SIGKILL)
        assert_all_ends(host, before)
        assert max(host.waits) <= DEADLINE_S, max(host.waits)
        assert host.get("State") in ("Stalled", "Starting")
        host.probe.haste = 0
        assert_plays_again(host, 57 + 12)
        assert worker_of() != worker


def lost_in_a_render(fault):
    with transposed() as host:
        before, worker = hold_everything(host, live=False), worker_of()
        freeze(worker)
        if fault == "killed":
            os.kill(worker, signal.SIGKILL)
        host.probe.haste = 1
        audio = np.r_[silence(0.5), bent_note(64, 0.5), silence(1)]
        after = host.play(audio)
        assert not held(before.messages + [m for m in after.messages if m[0] < RATE / 4])
        assert after.keys == [64 + 12], after.keys
        assert np.array_equal(after.sound, audio) and "note" not in held(after.messages)


def missing():
    with ProbedHost(CLAP) as host:
        host.set("MPE", "On")
        host.probe.haste = 1
        audio = bent_note()
        heard = host.play(audio)  # a render
        assert heard.messages == [] and np.array_equal(heard.sound, audio)
        wait_for(host, "Worker missing")
        host.probe.haste = 0
        install_python()
        assert_plays_again(host)


def dying_again_and_again():
    """After the third time the worker counts as missing, and no more blocks are sent."""
    with playing() as host:
        for _ in range(2):
            os.kill(worker_of(), signal.SIGKILL)
            wait_for(host, "Starting")
            wait_for(host, "Playing")
        before = assert_plays_again(host)
        install_python("exit 1")
        os.kill(worker_of(), signal.SIGKILL)
        assert eventually(lambda: not workers())
        time.sleep(0.3)
        assert_all_ends(host, before)
        wait_for(host, "Worker missing")


def interrupted_by_the_host():
    with playing() as host:
        before = hold_everything(host)
        host.set("Bypass", 1)
        assert_all_ends(host, before)
        host.set("Bypass", 0)
        before = assert_plays_again(host)

        host.room = 1  # the host takes one message in a block
        host.set("Bypass", 1)
        assert_all_ends(host, before)
        host.room = 1000
        host.set("Bypass", 0)
        before = assert_plays_again(host)

        for change in (
            host.activate,
            lambda: host.activate(44_100),
            lambda: host.set("Look-ahead", 1),
        ):
            change()
            assert not held(before.messages + host.play(silence(0.003), live=True).messages)
            host.set("Look-ahead", 0)
            host.activate()
            before = assert_plays_again(host)

        host.probe.now += 10  # a stop, with no word from the host
        assert "note" not in held(before.messages + host.play(silence(0.25), live=True).messages)


def flags(heard):
    return np.array([message[2] for _, message in heard.messages])


def offline_s(heard):
    return np.count_nonzero(flags(heard) & OFFLINE) * 128 / RATE


def told_by_its_pace():
    with playing(STAND_IN) as host:
        for held_up_s, longest_s in ((0.1, 0), (0.45, 0), (2, 1.5)):
            host.probe.now += held_up_s
            host.play(hum(held_up_s))
            assert offline_s(host.play(hum(3), live=True)) <= longest_s, held_up_s

        host.play(hum(0.2))  # it prefetches, steadily
        assert offline_s(host.play(hum(3), live=True)) == 0
        assert offline_s(host.play(hum(10), live=True, burst=75)) == 0  # and in bursts

        assert offline_s(host.play(hum(3))) > 2.7
        assert 0 < offline_s(host.play(hum(3), live=True)) < 1.5
        freeze(worker_of())
        host.probe.haste = 1
        host.play(hum(1), live=True)
        assert 0 < max(host.waits) <= DEADLINE_S, max(host.waits)


def held_up_or_prefetching_while_the_worker_starts():
    install_python("exec sleep 3")
    with ProbedHost(CLAP) as host:
        host.probe.haste = 1
        host.play(hum(0.05), live=True)
        host.probe.now += 0.3
        host.play(hum(0.3))
        assert sum(host.waits) == 0, sum(host.waits)
        host.play(hum(1), live=True)
        host.play(hum(1), live=True, burst=75)
        assert sum(host.waits) == 0, sum(host.waits)


def slow_as_a_render_begins():
    with playing(STAND_IN) as host:
        worker = worker_of()
        freeze(worker)
        threading.Timer(1, os.kill, (worker, signal.SIGCONT)).start()
        host.probe.haste = 1
        heard = flags(host.play(hum(1)))
        assert len(heard) == RATE // 128 and not any(heard & GAP), len(heard)


def tiny_blocks_while_the_worker_starts():
    install_python(f"sleep 2; {STAND_IN}")
    with ProbedHost(CLAP) as host:
        heard = flags(host.play(silence(0.2), blocks=1))
        assert len(heard) == len(silence(0.2)) and not any(heard & GAP), len(heard)


def slower_than_a_spin():
    with playing(f"export ANSWER_AFTER_S=0.002; {STAND_IN}") as host:
        host.probe.spins = 0
        assert until(host, lambda: host.probe.spins and host.get("State") == "Playing")
        host.probe.haste, host.probe.spins = 1000, 0  # one look outlasts the spin
        host.play(hum(128 * 2048 / RATE), blocks=2048, live=True)
        assert 0 < host.probe.spins < 20, host.probe.spins


def hung_in_a_render():
    with playing(STAND_IN) as host:
        worker = worker_of()
        host.play(hum(1))
        host.probe.haste = 1000
        host.play(hum(1), midi=[(0, SUSTAIN)])
        host.probe.haste = 0
        wait_for(host, "Playing")
        assert worker_of() != worker


def exhausted(what):
    install_python(STAND_IN)
    with ProbedHost(CLAP, rate=None) as host:
        host.set("Look-ahead", 1)
        setattr(host.probe, what, 1)
        host.activate()
        host.play(hum(1))
        assert host.get("State") == "Worker missing"
        setattr(host.probe, what, 0)
        host.activate()
        wait_for(host, "Playing")

        state = host.save().replace(b"settings\0", b"settings\0" + b"other" * 10)
        host.probe.no_memory = 1
        host.load(state)
        wait_for(host, "Worker missing")
        assert b"otherother" in host.save()
        host.probe.no_memory = 0
        wait_for(host, "Playing")


def test_a_frozen_worker_costs_one_deadline_and_its_notes_end(probed):
    probed(frozen_live)


@pytest.mark.parametrize("fault", ["killed", pytest.param("frozen", marks=pytest.mark.slow)])
@pytest.mark.parametrize("scenario", [lost_live, lost_in_a_render])
def test_a_lost_worker_is_restarted_with_its_settings(probed, scenario, fault):
    probed(scenario, fault)


def test_the_audio_thread_seldom_spins_for_a_slow_worker(probed):
    probed(slower_than_a_spin)


def test_a_missing_worker_holds_up_no_render_and_plays_once_it_is_back(probed):
    probed(missing)


@pytest.mark.slow
def test_a_worker_that_keeps_dying_leaves_no_note(probed):
    probed(dying_again_and_again)


def test_bypass_a_stop_deactivation_and_a_new_rate_leave_no_note(probed):
    probed(interrupted_by_the_host)


def test_a_live_host_is_not_taken_for_a_render_for_long(probed):
    probed(told_by_its_pace)


def test_a_live_host_does_not_wait_for_a_worker_that_starts(probed):
    probed(held_up_or_prefetching_while_the_worker_starts)


def test_a_render_loses_no_block_to_a_worker_that_is_slow_at_first(probed):
    probed(slow_as_a_render_begins)


def test_a_render_loses_no_block_though_tiny_ones_fill_the_socket(probed):
    probed(tiny_blocks_while_the_worker_starts)


def test_a_render_gives_up_a_worker_that_lives_but_never_answers(probed):
    probed(hung_in_a_render)


@pytest.mark.parametrize("what", ["no_threads", "no_memory"])
def test_no_exception_reaches_the_host(probed, what):
    probed(exhausted, what)
