"""Running a test in a host that has probe.cpp preloaded.

There the audio thread's time passes only as the test says, so a busy machine changes nothing.
"""

import ctypes
import importlib
import os
import subprocess
import sys
import time
from ctypes import c_double, c_int, c_void_p
from pathlib import Path

import numpy as np

from midiconv.plugin import building
from tests.plugin.clap_host import ClapHost, Notice
from tests.plugin.hosting import Heard

ROOT = Path(__file__).parents[2]


class Probe(ctypes.Structure):
    _fields_ = (
        *((name, c_double) for name in ("now", "haste")),
        *((name, c_int) for name in ("allocations", "locks", "no_threads", "no_memory", "spins")),
    )


class ProbedHost(ClapHost):
    """While `probe.haste` is 0, waiting takes no time, so a working worker is never late."""

    def __init__(self, file, **how):
        super().__init__(file, **how)
        library = ctypes.CDLL(os.environ["LD_PRELOAD"])
        self.probe = Probe.in_dll(library, "probe")
        self.probe.now = max(self.probe.now, 1000)
        self.waits = []  # of each block in the last `play`, in seconds
        self._info.requests = (Notice(("ignore", library)),) * 3
        self.call_process = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)(("process", library))

    def __exit__(self, *_):
        super().__exit__()
        assert (self.probe.allocations, self.probe.locks) == (0, 0), "in the audio thread"

    def play(self, audio, blocks=128, midi=(), live=False, burst=1):
        """Live, blocks come on time, `burst` of them together."""
        probe, messages, sound, self.waits = self.probe, [], [], []
        began = probe.now
        for start in range(0, len(audio), blocks):
            if live and start % (burst * blocks) == 0:
                probe.now = max(probe.now, began + start / self.rate)
            due = [(at - start, each) for at, each in midi if start <= at < start + blocks]
            before, heard = probe.now, self.process(audio[start : start + blocks], due)
            self.waits.append(probe.now - before)
            messages += [(start + frame, message) for frame, message in heard.messages]
            sound.append(heard.sound)
        if live:
            probe.now = max(probe.now, began + len(audio) / self.rate)
            time.sleep(min(len(audio) / self.rate, 0.03))  # for a worker that is starting
        return Heard(messages, np.concatenate(sound))


def build(folder, source=ROOT / "tests/plugin/probe.cpp"):
    compiler, framework = building.find_tools()
    library = folder / f"{source.stem}.so"
    options = ["-std=c++17", "-shared", "-fPIC", "-isystem", framework]
    subprocess.run([*compiler, *options, source, "-ldl", "-o", library], check=True)
    return library


def run(library, folder, scenario, *arguments):
    """Call `scenario` with these strings, in a process that works in `folder`."""
    command = [sys.executable, "-m", __name__, scenario.__module__, scenario.__name__, *arguments]
    environment = {**os.environ, "LD_PRELOAD": str(library), "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        command, env=environment, cwd=folder, stderr=subprocess.PIPE, text=True, timeout=240
    )
    assert done.returncode == 0, done.stderr


if __name__ == "__main__":
    getattr(importlib.import_module(sys.argv[1]), sys.argv[2])(*sys.argv[3:])
