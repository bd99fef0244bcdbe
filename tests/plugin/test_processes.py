"""When the worker starts, what it inherits, and that it ends with its host."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.plugin.clap_host import ClapHost
from tests.plugin.faults import (
    eventually,
    group_of,
    install_python,
    priorities,
    until,
    with_python,
    worker_of,
    workers,
)
from tests.plugin.probe import ROOT

# A child in the worker's group, as its compilers are.
WITH_A_COMPILER = "sleep 600 <&- >&- & REAL $@"
HOST = """
import os, sys, time
from pathlib import Path
from tests.plugin.clap_host import ClapHost
from tests.plugin.faults import until

if "no streams" in sys.argv:
    host = ClapHost(Path("midiconv.clap").absolute(), rate=None)
    os.closerange(0, 3)
    host.activate()
else:
    host = ClapHost(Path("midiconv.clap").absolute())
until(host, lambda: host.get("State") == "Playing")
if "forked" in sys.argv and not os.fork():
    time.sleep(600)
taken = [n for n in range(3) if os.path.exists(f"/proc/self/fd/{n}")]
Path("new").write_text(f"{host.get('State')} {taken}")
Path("new").replace("ready")
time.sleep(600)
"""


@pytest.fixture
def clap(bundles, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return with_python(bundles, tmp_path)


@contextlib.contextmanager
def host_process(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", HOST, *arguments]
    with subprocess.Popen(command, env=environment, start_new_session=True) as host:
        groups = [host.pid]
        try:
            groups.append(worker_of(host.pid))
            yield host, groups[1]
        finally:
            for group in groups:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(group, signal.SIGKILL)


def test_scanning_starts_no_worker(clap):
    install_python("touch started")
    with ClapHost(clap, rate=None) as host:
        host.load(host.save())
        assert (host.get("State"), host.latency) == ("Starting", 0)
        time.sleep(0.3)
        assert not Path("started").exists()
        host.activate()
        assert eventually(Path("started").exists)


@pytest.mark.skipif(not shutil.which("lv2info"), reason="lilv-utils is not installed")
def test_listing_the_lv2_starts_no_worker(bundles, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "lv2"
    shutil.copytree(bundles / "midiconv.lv2", folder / "midiconv.lv2")
    with_python(bundles, folder, "midiconv.lv2/midiconv.so")
    install_python("touch started")
    monkeypatch.setenv("LV2_PATH", str(folder))
    for command in (["lv2ls"], ["lv2info", "urn:midiconv:plugin"]):
        assert "urn:midiconv:plugin" in subprocess.check_output(command, text=True)
    assert not Path("started").exists()


def test_a_project_loads_plays_saves_and_closes_though_its_worker_never_starts(clap):
    """Its settings are more than the socket holds, so sending them must not block either."""
    install_python("exec sleep 600")
    audio = np.full(4800, 0.1, np.float32)
    with ClapHost(clap, rate=None) as host:
        state = host.save().replace(b"settings\0", b"settings\0" + b"long" * 100_000)
        host.load(state)
        host.activate()
        assert np.array_equal(host.play(audio, live=True).sound, audio)
        assert (host.get("State"), host.save()) == ("Starting", state)
        began = time.monotonic()
    assert time.monotonic() - began < 25


def test_the_worker_has_nothing_of_the_hosts_but_takes_real_time_priority(bundles, monkeypatch):
    names = ("LD_LIBRARY_PATH", "LD_PRELOAD", "PYTHONHOME", "PYTHONPATH")
    for name in names:
        monkeypatch.setenv(name, "/of-the-host")
    monkeypatch.setenv("OTHER", "kept")
    with Path(__file__).open() as file, ClapHost(bundles / "midiconv.clap", rate=None) as host:
        os.set_inheritable(file.fileno(), True)
        host.activate()
        assert until(host, lambda: host.get("State") == "Playing")
        worker = Path(f"/proc/{worker_of()}")
        environment = (worker / "environ").read_bytes()
        assert b"of-the-host" not in environment and b"OTHER=kept" in environment
        assert Path(__file__).resolve() not in [each.resolve() for each in worker.glob("fd/*")]
        if subprocess.run(["chrt", "-f", "1", "true"], env={}, capture_output=True).returncode == 0:
            assert until(host, lambda: max(priorities(worker_of())))


def test_a_host_without_standard_streams_plays_and_gets_none(clap):
    install_python()
    with host_process("no streams"):
        assert eventually(Path("ready").exists, seconds=90)
        assert Path("ready").read_text() == "Playing []"


def test_saved_settings_with_a_line_break_do_not_stop_the_worker(clap):
    install_python()
    with ClapHost(clap, rate=None) as host:
        host.load(host.save().replace(b"settings\0", b"settings\0damaged\n" + b"x" * 20_000))
        host.activate()
        assert until(host, lambda: host.get("State") not in ("Starting", "Stalled"))
        assert host.get("State") == "Settings refused"


@pytest.mark.parametrize("how", ["playing", "starting", "frozen"])
def test_nothing_outlives_an_instance_that_is_closed(clap, how):
    install_python(WITH_A_COMPILER)
    with ClapHost(clap) as host:
        worker = worker_of()
        assert eventually(lambda: len(group_of(worker)) > 1)
        if how != "starting":
            assert until(host, lambda: host.get("State") == "Playing")
        if how == "frozen":
            os.killpg(worker, signal.SIGSTOP)
    assert not workers()
    assert eventually(lambda: not group_of(worker), seconds=10)


@pytest.mark.parametrize("how", ["playing", "starting", "frozen", "frozen at birth", "forked"])
def test_nothing_outlives_a_host_that_is_killed(clap, how):
    install_python(WITH_A_COMPILER.replace("REAL", "kill -STOP 0; " * ("birth" in how) + "REAL"))
    with host_process(how) as (host, worker):
        assert eventually(lambda: len(group_of(worker)) > 1)
        if how in ("playing", "frozen", "forked"):
            assert eventually(Path("ready").exists, seconds=90)
        if how == "frozen":
            os.killpg(worker, signal.SIGSTOP)
        if "frozen" in how:
            assert eventually(lambda: ") T" in Path(f"/proc/{worker}/stat").read_text())
        host.kill()
        assert eventually(lambda: not group_of(worker), seconds=30)
