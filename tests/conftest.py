import os

import pytest
import soundfile
from hypothesis import settings

from midiconv.demo.riff import riff
from midiconv.demo.string import render
from tests.support.jack_rig import JackServer
from tests.support.takes import RATE

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def config_home(tmp_path_factory, monkeypatch):
    """Keeps the tests away from the user's own settings and JACK server."""
    home = tmp_path_factory.mktemp("config-home")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home))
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
