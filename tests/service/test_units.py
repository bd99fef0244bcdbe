import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from midiconv.errors import MidiconvError
from midiconv.package_data import shipped_file
from midiconv.service.units import (
    Installation,
    listen_address,
    panel_unit_text,
    this_installation,
    unit_text,
)


def analyze(*arguments):
    if not shutil.which("systemd-analyze") and not os.environ.get("CI"):
        pytest.skip("systemd-analyze is not installed")
    return subprocess.run(
        ["systemd-analyze", *map(str, arguments)], capture_output=True, text=True, check=True
    )


def values(text, name):
    return re.findall(f"^{name}=(.*)", text, re.MULTILINE)


def test_the_system_unit_is_rated_3_or_lower(tmp_path):
    installed = tmp_path / "midiconv.service"
    installed.write_text(unit_text(this_installation(), user=False))
    for unit in (shipped_file("systemd/midiconv.service"), installed):
        report = analyze("security", "--offline=true", unit).stdout
        assert float(re.search(r"Overall exposure level.*: ([\d.]+)", report)[1]) <= 3.0


@pytest.mark.parametrize("user", [False, True])
def test_systemd_understands_the_unit_and_finds_the_python(user, tmp_path):
    folder = tmp_path / "100%n: my $HOME é"
    folder.mkdir()
    (folder / "python").symlink_to(sys.executable)
    unit = tmp_path / "midiconv.service"
    text = unit_text(Installation(folder / "python", (folder,), (folder,)), user=user)
    unit.write_text(text, "utf-8")
    assert "midiconv" not in analyze("verify", *["--user"] * user, unit).stderr


@pytest.mark.parametrize("user", [False, True])
def test_both_units_are_supervised(user):
    text = unit_text(this_installation(), user=user)
    assert values(text, "Type") == ["notify"]
    assert values(text, "Restart") == ["on-failure"]
    assert values(text, "RestartPreventExitStatus") == ["2"]
    assert values(text, "RuntimeDirectory") == ["midiconv"]
    assert values(text, "WatchdogSec")


@pytest.mark.parametrize("user", [False, True])
def test_systemd_understands_the_panels_unit(user, tmp_path):
    unit = tmp_path / "midiconv-panel.service"
    text = panel_unit_text(this_installation(), user=user, listen="[::]:9000")
    unit.write_text(text, "utf-8")
    assert listen_address(text) == "[::]:9000"
    assert "midiconv" not in analyze("verify", *["--user"] * user, unit).stderr


def test_the_panels_unit_is_rated_2_or_lower():
    unit = shipped_file("systemd/midiconv-panel.service")
    report = analyze("security", "--offline=true", unit).stdout
    assert float(re.search(r"Overall exposure level.*: ([\d.]+)", report)[1]) <= 2.0


def test_the_daemon_has_no_network_and_may_write_only_its_settings():
    text = unit_text(this_installation(), user=False)
    assert values(text, "PrivateNetwork") == ["yes"]
    assert values(text, "RestrictAddressFamilies") == ["AF_UNIX"]
    assert values(text, "ReadWritePaths") == ["-/etc/midiconv"]


def test_only_hidden_folders_are_bound_and_each_once():
    folders = ("/home/pi/venv/lib", "/home/pi/venv", "/root/python", "/usr", "/homely")
    installation = Installation(Path("/home/pi/venv/bin/python"), tuple(map(Path, folders)))
    bound = values(unit_text(installation, user=False), "BindReadOnlyPaths")
    assert bound == ['-"/home/pi/venv"', '-"/root/python"']
    assert not values(unit_text(installation, user=True), "BindReadOnlyPaths")


def test_every_link_to_the_python_is_followed(tmp_path, monkeypatch):
    for name, target in (("a", "../b/python"), ("b", sys.executable)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "python").symlink_to(target)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "a/python"))
    assert {tmp_path / "a", tmp_path / "b"} <= set(this_installation().folders)


def test_pythonpath_is_passed_on(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "/opt/my code")
    assert 'Environment="PYTHONPATH=/opt/my code' in unit_text(this_installation(), user=True)


@pytest.mark.parametrize("name", ["it's", 'a"b', "a\\b", "a\nb", "${HOME}", "caf\udce9"])
def test_a_path_that_systemd_cannot_take_is_refused(name):
    with pytest.raises(MidiconvError, match="another folder"):
        unit_text(Installation(Path("/opt", name, "python")), user=False)
