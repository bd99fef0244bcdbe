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
    """Fill `folder`."""
    python = _install(folder / "venv")
    _write_audio(folder)
    # Compiling under emulation would take many minutes. The cache holds for the guest because
    # it names the same processor and sees the sources at the same paths.
    own = {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": ""}
    subprocess.run(
        [python, "-P", "-m", "midiconv", "convert", "phrase.wav"],
        cwd=folder,
        env=os.environ | scenario.PROCESSOR | own,
        timeout=TIMEOUT_S,
        check=True,
    )
    shutil.copytree(HERE, folder / "tests/guest", ignore=shutil.ignore_patterns("__pycache__"))


def boot_command(folder, name):
    """The command that boots the guest on a staged folder, and plays the scenario `name`."""
    shutil.rmtree(folder / "boot", ignore_errors=True)
    script = folder / "script"
    command = [str(folder / "venv/bin/python"), "-u", "-m", f"tests.guest.{name}"]
    script.write_text(f"cd {shlex.quote(str(folder))} && {shlex.join(command)}")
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
    vibrato = Pluck(0.2, 3, scenario.HELD_KEY, level_db=-6, vibrato_cents=35)
    soundfile.write(folder / "vibrato.wav", render([vibrato], RATE), RATE)
    # It does not fade, so only the unplugging can end its note.
    held = partials(hertz(scenario.HELD_KEY), 30, [1, 0.5, 0.3])
    soundfile.write(folder / "held.wav", at_level(held, -14), RATE)
