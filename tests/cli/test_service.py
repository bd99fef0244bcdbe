"""`midiconv service` in temporary folders, with stand-ins for systemd's tools."""

import os
import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from midiconv.cli.service import service
from midiconv.config import loading
from midiconv.errors import MidiconvError
from midiconv.service import installer

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux only")

TOOL = """#!/bin/sh
echo "${0##*/} $*" >>"$CALLS"
case "$*" in *"${FAIL_ON:-nothing fails}"*) echo "It went wrong." >&2; exit 1;; esac
"""


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    for name in ("systemctl", "systemd-sysusers"):
        (tmp_path / name).write_text(TOOL)
        (tmp_path / name).chmod(0o755)
    calls = tmp_path / "calls"
    settings = tmp_path / "etc/midiconv.toml"
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CALLS", str(calls))
    monkeypatch.delenv("SUDO_USER", raising=False)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(installer, "SYSTEMD_RUNNING", tmp_path)
    monkeypatch.setattr(installer, "SYSTEM_UNITS", tmp_path / "units")
    monkeypatch.setattr(loading, "system_file", lambda: settings)
    return SimpleNamespace(
        unit=tmp_path / "units/midiconv.service",
        settings=settings,
        calls=lambda: calls.read_text().splitlines(),
    )


def run(*arguments):
    return CliRunner().invoke(service, arguments, catch_exceptions=False).output


def test_install_makes_the_account_then_enables_and_starts(machine):
    assert "is running" in run("install")
    assert f'ExecStart="{sys.executable}"' in machine.unit.read_text()
    assert "[audio]" in machine.settings.read_text()
    assert machine.calls()[1].startswith("systemd-sysusers /")
    assert machine.calls()[2:] == [
        "systemctl daemon-reload",
        "systemctl enable midiconv.service",
        "systemctl restart midiconv.service",
    ]


def test_the_service_can_read_its_settings_under_a_strict_umask(machine):
    usual = os.umask(0o077)
    try:
        run("install")
    finally:
        os.umask(usual)
    assert machine.settings.stat().st_mode & 0o777 == 0o644
    assert machine.settings.parent.stat().st_mode & 0o777 == 0o755


def test_settings_outlive_a_second_install_and_an_uninstall(machine):
    run("install")
    machine.settings.write_text("# mine")
    run("install")
    assert "Removed" in run("uninstall")
    assert "systemctl disable --now midiconv.service" in machine.calls()
    assert not machine.unit.exists()
    assert machine.settings.read_text() == "# mine"
    assert "Nothing to remove" in run("uninstall")


def test_the_user_service_needs_no_root_and_leaves_the_system_alone(
    machine, config_home, monkeypatch
):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    unit = config_home / "systemd/user/midiconv.service"
    run("install", "--user")
    assert "WantedBy=default.target" in unit.read_text()
    run("uninstall", "--user")
    assert not unit.exists()
    assert not machine.settings.exists()
    assert all(call.startswith("systemctl --user ") for call in machine.calls())


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_missing_root_or_systemd_is_explained(command, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(MidiconvError, match="needs root"):
        run(command)
    monkeypatch.setattr(installer, "SYSTEMD_RUNNING", tmp_path / "absent")
    with pytest.raises(MidiconvError, match="not running systemd"):
        run(command)


def test_sudo_with_user_is_refused(monkeypatch):
    monkeypatch.setenv("SUDO_USER", "pi")
    with pytest.raises(MidiconvError, match="leave sudo out"):
        run("install", "--user")


def test_a_failed_start_points_to_the_log(monkeypatch):
    monkeypatch.setenv("FAIL_ON", "restart")
    with pytest.raises(MidiconvError, match="journalctl -u midiconv"):
        run("install")


def test_nothing_is_written_when_the_manager_does_not_answer(machine, monkeypatch):
    monkeypatch.setenv("FAIL_ON", "daemon-reload")
    with pytest.raises(MidiconvError, match="It went wrong"):
        run("install")
    assert not machine.unit.exists()


def test_a_masked_service_stays_masked(machine):
    machine.unit.parent.mkdir()
    machine.unit.symlink_to(os.devnull)
    with pytest.raises(MidiconvError, match="masked"):
        run("install")


@pytest.mark.parametrize("scope", [[], ["--user"]])
def test_the_panel_is_a_second_unit_that_keeps_its_address(
    scope, machine, config_home, monkeypatch
):
    token = "t" * 22  # as the started panel would leave it
    (config_home / "midiconv").mkdir()
    (config_home / "midiconv/panel-token").write_text(token)
    monkeypatch.setattr("midiconv.cli.service.PANEL_STATE", config_home / "midiconv")
    folder = config_home / "systemd/user" if scope else machine.unit.parent
    url = f"http://127.0.0.1:9000/?token={token}"
    assert url in run("install", *scope, "--panel", "--listen", "9000")
    assert machine.calls()[-1].endswith("restart midiconv-panel.service")
    assert url in run("install", *scope)
    assert url in run("address", *scope)
    run("uninstall", *scope, "--panel")
    assert [unit.name for unit in folder.iterdir()] == ["midiconv.service"]
    with pytest.raises(MidiconvError, match="not installed"):
        run("address", *scope)
    assert ":8440/" in run("install", *scope, "--panel")
    run("uninstall", *scope)
    assert not list(folder.iterdir())


def test_a_wrong_address_installs_nothing(machine):
    assert "add --panel" in run("install", "--listen", "9000")
    assert "other than 0" in run("install", "--panel", "--listen", "0")
    with pytest.raises(MidiconvError, match="HOST:PORT"):
        run("install", "--panel", "--listen", "a b:1")
    assert not machine.unit.exists()
