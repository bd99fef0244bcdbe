"""The page's files are served, and ship in the wheel."""

import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from midiconv.panel.routes import PAGE
from tests.panel.serving import Panel

PROJECT = Path(__file__).parents[2]
FILES = [path for path in PAGE.rglob("*") if path.is_file()]


def test_the_page_needs_no_token():
    with Panel() as panel:
        assert panel.get("/", token=False).content == (PAGE / "index.html").read_bytes()
        for path in FILES:
            answer = panel.get(f"/{path.relative_to(PAGE).as_posix()}", token=False)
            assert answer.content == path.read_bytes()
            assert answer.headers["Referrer-Policy"] == "no-referrer"
            assert path.suffix != ".js" or "javascript" in answer.headers["Content-Type"]
        assert panel.get("/%00", token=False).status == 404


def test_the_wheel_has_the_page_and_the_units(tmp_path):
    (wheel,) = WheelBuilder(str(PROJECT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {f"midiconv/panel/page/{path.relative_to(PAGE).as_posix()}" for path in FILES} <= names
    assert {
        "midiconv/panel/page/index.html",
        "midiconv/shipped/config/midiconv.toml",
        "midiconv/shipped/systemd/midiconv-panel.service",
        "midiconv/shipped/systemd/user/midiconv-panel.service",
        "midiconv/shipped/systemd/sysusers-panel.conf",
    } <= names
