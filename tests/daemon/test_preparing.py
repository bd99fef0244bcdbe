"""In a new process, because what is warm belongs to the process."""

import subprocess
import sys

SCRIPT = """
import sys
from midiconv import load_config
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from midiconv.daemon.preparing import must_prepare, prepare
from midiconv.dsp.compiler import is_warm

def warm():
    return [d for d in ("yin", "acf", "fft") if is_warm(f"midiconv.tracking.classic.{d}")]

Daemon(load_config(sys.argv[1]), Log())
assert warm() == ["yin"] and not must_prepare(load_config(sys.argv[1]))
for change in ({"tracking.detector": "fft"}, {"monitor.enabled": True}):
    reloaded = load_config(overrides=change)
    assert must_prepare(reloaded)
    prepare(reloaded)
    assert warm() == ["yin", "fft"] and not must_prepare(reloaded)
"""


def test_the_daemon_prepares_the_detectors_of_presets_and_reloads(tmp_path):
    path = tmp_path / "midiconv.toml"
    path.write_text('[presets.other.tracking]\ndetector = "yin"\n')
    result = subprocess.run([sys.executable, "-c", SCRIPT, path], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
