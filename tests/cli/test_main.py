import os
import subprocess
import sys

import pytest

from midiconv import __version__
from tests.support.command import midiconv


@pytest.fixture
def without_portaudio(tmp_path):
    """An environment in which sounddevice fails as it does when the library is missing."""
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    return os.environ | {"PYTHONPATH": str(tmp_path)}


def test_version():
    assert midiconv("--version").stdout == f"midiconv {__version__}\n"


@pytest.mark.parametrize(
    "command", ["", "run", "convert", "demo", "devices", "bench", "config show"]
)
def test_help_loads_nothing_heavy(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "midiconv", *command.split(), "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert result.stdout.startswith("Usage: midiconv")
    assert "click" in imported
    assert not imported & {"numba", "numpy", "pydantic", "sounddevice", "rtmidi"}


def test_a_missing_portaudio_gets_one_sentence(without_portaudio):
    result = midiconv("run", env=without_portaudio)
    assert result.returncode == 1
    assert result.stderr == (
        "PortAudio is missing: install it (Debian: sudo apt install libportaudio2).\n"
    )


def test_convert_needs_no_portaudio(without_portaudio, riff_file):
    assert "9 notes" in midiconv("convert", riff_file, env=without_portaudio).stdout
