"""Laying out, on the host, everything that the guest runs."""

import compileall
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import soundfile

from midiconv.demo.string import Pluck, render
from tests.guest import scenario
from tests.support.command import TIMEOUT_S
from tests.support.strings import at_level, hertz, partials
from tests.support.takes import RATE

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]


def stage(folder):
    """Fill `folder`, and return the command that boots the guest on it."""
    python = _install(folder / "venv")
    _write_audio(folder)
    # Compiling under emulation would take many minutes. The cache holds for the guest because
    # it names the same processor and sees the sources at the same paths.
    subprocess.run(
        [python, "-P", "-m", "midiconv", "convert", "phrase.wav"],
        cwd=folder,
        env=os.environ | scenario.PROCESSOR | {"NUMBA_CACHE_DIR": str(folder / "cache")},
        timeout=TIMEOUT_S,
        check=True,
    )
    script = folder / "script"
    command = [str(python), "-u", shutil.copy(HERE / "scenario.py", folder)]
    script.write_text(shlex.join(command))
    subprocess.run(["chmod", "-R", "a+rX", folder], check=True)
    needed = {folder, Path(sys.prefix), Path(sys.base_prefix)}
    return [HERE / "boot", script, *sorted(p for p in needed if not p.is_relative_to("/usr"))]


def _install(prefix):
    """A copy of the package as a wheel lays it out, which borrows this Python's libraries."""
    venv.create(prefix, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(prefix)}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    package = packages / "midiconv"
    shutil.copytree(PROJECT / "midiconv", package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("config", "systemd"):
        shutil.copytree(PROJECT / name, package / "shipped" / name)
    compileall.compile_dir(package, quiet=1)
    return prefix / "bin/python"


def _write_audio(folder):
    plucks = [Pluck(0.5 + 0.6 * n, 0.4, key) for n, key in enumerate(scenario.PHRASE)]
    soundfile.write(folder / "phrase.wav", render(plucks, RATE, tail_s=0.5), RATE)
    # It does not fade, so only the unplugging can end its note.
    held = partials(hertz(scenario.HELD_KEY), 30, [1, 0.5, 0.3])
    soundfile.write(folder / "held.wav", at_level(held, -14), RATE)
