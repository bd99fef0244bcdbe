"""The guest is laid out once, and boots once for each scenario."""

import json
import os
import platform
import shutil
import subprocess

import pytest

from tests.guest.scenario import MARK
from tests.guest.stage import boot_command, stage

PROGRAMS = ["qemu-system-x86_64", "busybox", "cpio", "kmod", "aplay", "systemctl", "apt-get"]
# Only a guard against a hang, on a loaded machine.
GUEST_TIMEOUT_S = 1200


class Seen(dict):
    def __missing__(self, name):
        pytest.fail(f'The guest stopped before "{name}":\n{self["console"]}', pytrace=False)


@pytest.fixture(scope="session")
def boot(tmp_path_factory):
    """Plays the scenario that a module's name gives, and returns what it saw."""
    missing = [program for program in PROGRAMS if not shutil.which(program)]
    if missing or platform.machine() != "x86_64":
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"The guest needs Debian on x86-64. Missing programs: {missing or 'none'}")
    folder = tmp_path_factory.mktemp("guest") / "100% midi"  # a unit has to escape both
    folder.mkdir()
    stage(folder)

    def play(name):
        command = ["timeout", str(GUEST_TIMEOUT_S), *boot_command(folder, name)]
        log = folder.with_name(f"{name}.log")
        with log.open("wb") as console:
            subprocess.run(command, stdout=console, stderr=console, check=False)
        seen = Seen(console=log.read_text(errors="replace"))
        for line in seen["console"].splitlines():
            if line.startswith(MARK):
                seen.update(json.loads(line.removeprefix(MARK)))
        return seen

    return play
