"""The text of the shipped systemd units, fitted to the Python that runs midiconv."""

import os
import re
import site
import sys
from dataclasses import dataclass
from pathlib import Path

from midiconv.errors import MidiconvError
from midiconv.package_data import shipped_file

UNIT_NAME = "midiconv.service"
PANEL_UNIT_NAME = "midiconv-panel.service"
SHIPPED_PYTHON = "/opt/midiconv/bin/python"
# What ProtectHome= and PrivateTmp= hide from the system service.
HIDDEN_FOLDERS = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")
# systemd refuses most of these in a program's path however they are escaped, and expands "${".
_UNSPEAKABLE = re.compile(r"""["'\\\x00-\x1f\x7f\ud800-\udfff]|\$\{""")
_LISTEN = re.compile(r"(?<= midiconv panel --listen )\S+$", re.MULTILINE)


@dataclass(frozen=True)
class Installation:
    python: Path
    folders: tuple[Path, ...] = ()  # all that it reads code from
    python_path: tuple[Path, ...] = ()  # those that the service would not find by itself


def this_installation() -> Installation:
    python = Path(sys.executable)
    given = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    if site.USER_SITE and site.USER_SITE in sys.path:
        given.append(site.USER_SITE)
    python_path = tuple(Path(entry).resolve() for entry in given)
    # The first entry of sys.path is the script's folder or the working directory.
    searched = sys.path if sys.flags.safe_path else sys.path[1:]
    folders = [
        *map(Path, (sys.prefix, sys.base_prefix, *searched)),
        Path(__file__).parents[2],
        *_link_folders(python),
    ]
    present = [folder for folder in folders if folder.is_absolute() and folder.is_dir()]
    return Installation(python, (*present, *map(Path.resolve, present)), python_path)


def unit_text(installation: Installation, *, user: bool, name: str = UNIT_NAME) -> str:
    shipped = shipped_file(f"systemd/{'user/' if user else ''}{name}")
    lines = []
    if installation.python_path:
        value = os.pathsep.join(map(str, installation.python_path))
        lines.append(f"Environment={_quoted(f'PYTHONPATH={value}')}")
    if not user:
        lines += [f"BindReadOnlyPaths=-{_quoted(str(path))}" for path in _hidden(installation)]
    lines.append(f"ExecStart={_quoted(str(installation.python))}")
    return shipped.read_text("utf-8").replace(f"ExecStart={SHIPPED_PYTHON}", "\n".join(lines))


def panel_unit_text(installation: Installation, *, user: bool, listen: str | None = None) -> str:
    """`listen` is a HOST:PORT that has been checked, in place of the shipped one."""
    text = unit_text(installation, user=user, name=PANEL_UNIT_NAME)
    return _LISTEN.sub(listen, text) if listen else text


def listen_address(panel_unit: str) -> str | None:
    found = _LISTEN.search(panel_unit)
    return found[0] if found else None


def _link_folders(path: Path) -> list[Path]:
    """The folder of each link on the way to a program, and its own."""
    if not path.is_symlink():
        return [path.parent]
    target = Path(os.path.normpath(path.parent.resolve() / path.readlink()))
    return [path.parent, *_link_folders(target)]


def _hidden(installation: Installation) -> list[Path]:
    """The fewest folders that show the service its own code through the sandbox."""
    hidden = {
        folder
        for folder in installation.folders
        if any(folder.is_relative_to(root) for root in HIDDEN_FOLDERS)
    }
    return sorted(folder for folder in hidden if hidden.isdisjoint(folder.parents))


def _quoted(text: str) -> str:
    if found := _UNSPEAKABLE.search(text):
        raise MidiconvError(
            f"systemd cannot use {text!r}, because of the {found[0]!r} in it: "
            "install midiconv in another folder, such as /opt/midiconv."
        )
    return '"' + text.replace("%", "%%") + '"'
