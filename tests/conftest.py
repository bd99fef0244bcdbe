import os

import pytest
import soundfile
from hypothesis import settings

from midiconv.demo.riff import riff
from midiconv.demo.string import render
from tests.support.cache import fill_compile_cache
from tests.support.jack_rig import JackServer
from tests.support.pipewire_rig import PipeWireServer
from tests.support.takes import RATE

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Before the workers start, so that they do not each compile the same kernels."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin in every process
    fill_compile_cache()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Live tests take turns at JACK anyway, so they share one worker and hold up no other."""
    for item in items:
        if "jack_server" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("jack"))


@pytest.fixture(autouse=True)
def config_home(tmp_path_factory, monkeypatch):
    """Keeps the tests away from the user's own settings, and JACK and PipeWire servers."""
    home = tmp_path_factory.mktemp("config-home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home))
    monkeypatch.setenv("XDG_DATA_HOME", str(home / "data"))
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home))
    monkeypatch.setenv("XDG_STATE_HOME", str(home))
    for name in [name for name in os.environ if name.startswith("PIPEWIRE_")]:
        monkeypatch.delenv(name)
    # By its full path, or a client that finds no server goes on to the system's.
    monkeypatch.setenv("PIPEWIRE_REMOTE", str(home / "pipewire-0"))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{home / 'pulse'}")  # PipeWire answers there too
    monkeypatch.delenv("RUNTIME_DIRECTORY", raising=False)
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"midiconv-test-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    return home


@pytest.fixture(scope="session")
def riff_audio():
    audio = render(riff(38), RATE)
    audio.flags.writeable = False
    return audio


@pytest.fixture
def riff_file(tmp_path, riff_audio):
    path = tmp_path / "riff.wav"
    soundfile.write(path, riff_audio, RATE, subtype="FLOAT")
    return path


@pytest.fixture
def jack_server(config_home):
    with JackServer() as server:
        yield server
        server.assert_running()


@pytest.fixture
def pipewire(config_home, monkeypatch):
    for bus in ("SESSION", "SYSTEM"):
        monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", f"unix:path={config_home / 'no-bus'}")
    with PipeWireServer() as server:
        server.start()
        yield server
