"""The quick way to compile. If it broke, the slow way would take over and hide that."""

import os
import subprocess
import sys

KERNELS = """
import math
from midiconv.dsp.compiler import entry_point, kernel

@kernel
def scaled(number, factor):
    return max(number, 0) * factor

@kernel
def root(number):
    return math.sqrt(scaled(number, 4))

@entry_point
def first(number):
    return root(number) + scaled(number, 3)

@entry_point
def second(number):
    return -root(number)
"""
SCRIPT = """
import tiny
from midiconv.dsp.compiler import warm_up

warm_up((tiny.first, (1.0,)), (tiny.second, (1.0,)))
print(tiny.first(9.0), tiny.second(9.0), "here" if tiny.root.signatures else "elsewhere")
"""


def start(folder, more=""):
    (folder / "tiny.py").write_text(KERNELS + more)
    path = os.pathsep.join([str(folder), *sys.path])  # emulated ARM has its libraries there
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": path}
    command = [sys.executable, "-c", SCRIPT]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


IN_THE_LINKER = """
import os, signal, sys
if sys.argv[0].endswith("linker.py"):
    os.kill(os.getpid(), signal.{})
"""


def test_other_processes_compile_and_link_every_entry_point(tmp_path):
    assert start(tmp_path).stdout == "33.0 -6.0 elsewhere\n"


def test_the_usual_way_takes_over_from_a_linker_that_dies(tmp_path):
    assert start(tmp_path, IN_THE_LINKER.format("SIGKILL")).stdout == "33.0 -6.0 here\n"


def test_a_linker_that_is_told_to_stop_ends_the_compiling(tmp_path):
    assert "The compiler was stopped." in start(tmp_path, IN_THE_LINKER.format("SIGTERM")).stderr
