"""Putting a unit in place and taking it away, through systemd's own tools."""

import os
import subprocess
import sys
from pathlib import Path

import platformdirs

from midiconv.atomic import write_atomically
from midiconv.errors import MidiconvError, reason
from midiconv.package_data import shipped_file
from midiconv.service.units import UNIT_NAME, this_installation, unit_text

SYSTEM_UNITS = Path("/etc/systemd/system")
# It exists only where systemd is the running service manager: see sd_booted(3).
SYSTEMD_RUNNING = Path("/run/systemd/system")
# The service's account has to read what root writes, whatever root's own mask is.
_READABLE_UMASK = 0o022


class Installer:
    """For the system's service manager, or the user's. Refuses where it could not work."""

    def __init__(self, *, user: bool) -> None:
        if sys.platform != "linux" or not SYSTEMD_RUNNING.is_dir():
            raise MidiconvError(
                "This machine is not running systemd: have its own service manager start "
                "`midiconv run`."
            )
        if not user and os.geteuid() != 0:
            raise MidiconvError(
                "The system service needs root: use sudo, or --user for a service of your own."
            )
        if user and os.geteuid() == 0 and "SUDO_USER" in os.environ:
            raise MidiconvError("With sudo, --user would mean root's session: leave sudo out.")
        self._user = user
        self._scope = ["--user"] if user else []
        folder = platformdirs.user_config_path() / "systemd/user" if user else SYSTEM_UNITS
        self.unit = folder / UNIT_NAME
        self.log_command = " ".join(["journalctl", *self._scope, "-u", "midiconv"])
        self.reload_command = f"{'systemctl --user' if user else 'sudo systemctl'} reload midiconv"

    def install(self) -> None:
        """Write the unit and enable it. The system's gets its account, and settings if none."""
        from midiconv.config.loading import system_file

        text = unit_text(this_installation(), user=self._user)
        self._systemctl("daemon-reload")  # an absent manager shows before anything is written
        if self.unit.is_symlink():
            raise MidiconvError(
                f"{self.unit} is a link, as for a masked service: remove it and install again."
            )
        if not self._user:
            _run("systemd-sysusers", str(shipped_file("systemd/sysusers.conf")))
            if not os.path.lexists(system_file()):
                _write(system_file(), shipped_file("config/midiconv.toml").read_bytes())
        _write(self.unit, text.encode())
        self._systemctl("daemon-reload")
        self._systemctl("enable", UNIT_NAME)

    def start(self) -> None:
        """Start the service afresh, and wait until it is ready."""
        try:
            self._systemctl("restart", UNIT_NAME)
        except MidiconvError as error:
            raise MidiconvError(
                f"The service is installed but did not start: `{self.log_command} -e` says why."
            ) from error

    def uninstall(self) -> bool:
        """Stop the service and remove its unit, nothing else. False if there was none."""
        if not os.path.lexists(self.unit):
            return False
        self._systemctl("disable", "--now", UNIT_NAME)
        try:
            self.unit.unlink(missing_ok=True)
        except OSError as error:
            raise MidiconvError(f"Cannot remove {self.unit}: {reason(error)}.") from error
        self._systemctl("daemon-reload")
        return True

    def _systemctl(self, *arguments: str) -> None:
        _run("systemctl", *self._scope, *arguments)


def _write(path: Path, content: bytes) -> None:
    usual = os.umask(_READABLE_UMASK)
    try:
        with write_atomically(path, overwrite=True) as file:
            file.write(content)
    finally:
        os.umask(usual)


def _run(*command: str) -> None:
    try:
        result = subprocess.run(
            command, capture_output=True, text=True, errors="replace", check=False
        )
    except OSError as error:
        raise MidiconvError(f"Cannot run {command[0]}: {reason(error)}.") from error
    if result.returncode:
        said = " ".join(result.stderr.split()) or f"status {result.returncode}"
        raise MidiconvError(f"`{' '.join(command)}` failed: {said}")
