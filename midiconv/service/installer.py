"""Putting a unit in place and taking it away, through systemd's own tools."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import platformdirs

from midiconv.atomic import write_atomically
from midiconv.errors import MidiconvError, reason
from midiconv.package_data import shipped_file
from midiconv.service.units import (
    PANEL_UNIT_NAME,
    UNIT_NAME,
    listen_address,
    panel_unit_text,
    this_installation,
    unit_text,
)

SYSTEM_UNITS = Path("/etc/systemd/system")
PANEL_STATE = Path("/var/lib/midiconv-panel")
ACCOUNT = "midiconv"
# It exists only where systemd is the running service manager: see sd_booted(3).
SYSTEMD_RUNNING = Path("/run/systemd/system")
# The service's account has to read what root writes, whatever root's own mask is.
_READABLE_UMASK = 0o022


class Installer:
    """For the system's service manager, or the user's. Refuses where it could not work."""

    name = UNIT_NAME
    title = "service"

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
        self.unit = folder / self.name
        self.log_command = " ".join(["journalctl", *self._scope, "-u", self.unit.stem])
        self.reload_command = f"{'systemctl --user' if user else 'sudo systemctl'} reload midiconv"

    def install(self) -> None:
        """Write the unit and enable it. The system's gets its account, and settings if none."""
        self._install(unit_text(this_installation(), user=self._user))

    def _install(self, text: str) -> None:
        self._systemctl("daemon-reload")  # an absent manager shows before anything is written
        if self.unit.is_symlink():
            raise MidiconvError(
                f"{self.unit} is a link, as for a masked service: remove it and install again."
            )
        if not self._user:
            self._prepare_system()
        _write(self.unit, text.encode())
        self._systemctl("daemon-reload")
        self._systemctl("enable", self.name)

    def _prepare_system(self) -> None:
        from midiconv.config.loading import system_file

        _run("systemd-sysusers", str(shipped_file("systemd/sysusers.conf")))
        if not os.path.lexists(system_file()):
            _write(system_file(), shipped_file("config/midiconv.toml").read_bytes())
        _hand_over(system_file().parent)
        _hand_over(system_file())

    def start(self) -> None:
        """Start the service afresh, and wait until it is ready."""
        try:
            self._systemctl("restart", self.name)
        except MidiconvError as error:
            raise MidiconvError(
                f"The {self.title} is installed but did not start: "
                f"`{self.log_command} -e` says why."
            ) from error

    def uninstall(self) -> bool:
        """Stop the service and remove its unit, nothing else. False if there was none."""
        if not os.path.lexists(self.unit):
            return False
        self._systemctl("disable", "--now", self.name)
        try:
            self.unit.unlink(missing_ok=True)
        except OSError as error:
            raise MidiconvError(f"Cannot remove {self.unit}: {reason(error)}.") from error
        self._systemctl("daemon-reload")
        return True

    def _systemctl(self, *arguments: str) -> None:
        _run("systemctl", *self._scope, *arguments)


class PanelInstaller(Installer):
    """The second unit. Unless `listen` is given, it keeps the address that it has."""

    name = PANEL_UNIT_NAME
    title = "panel"

    def __init__(self, *, user: bool, listen: str | None = None) -> None:
        super().__init__(user=user)
        self.listen = listen or self._installed_address()

    def install(self) -> None:
        text = panel_unit_text(this_installation(), user=self._user, listen=self.listen)
        self._install(text)
        self.listen = listen_address(text)

    def _prepare_system(self) -> None:
        _run("systemd-sysusers", str(shipped_file("systemd/sysusers-panel.conf")))

    def _installed_address(self) -> str | None:
        try:
            return listen_address(self.unit.read_text("utf-8", "replace"))
        except OSError:
            return None


def _hand_over(path: Path) -> None:
    """Let the daemon save presets. What a user owns, and what a link leads to, stays theirs."""
    if sys.platform == "linux":
        import pwd

        # It plays without this, and says what is lacking when it is asked to save.
        with contextlib.suppress(OSError, KeyError):
            if not path.is_symlink() and path.lstat().st_uid == 0:
                os.lchown(path, pwd.getpwnam(ACCOUNT).pw_uid, -1)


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
