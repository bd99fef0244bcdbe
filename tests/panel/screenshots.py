"""Makes docs/images/panel.png: `python -m tests.panel.screenshots`.

With a folder as its argument, it puts every view at both sizes there instead.
"""

import io
import os
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

from midiconv.daemon.control import ask
from midiconv.demo.riff import riff
from midiconv.demo.string import Pluck, render
from tests.panel.browser import LAPTOP, PHONE, VIEWS, Page, chromium
from tests.panel.serving import Panel
from tests.support.jack_rig import Guitar, JackServer
from tests.support.live import ON_JACK
from tests.support.takes import RATE

PICTURE = Path(__file__).parents[2] / "docs/images/panel.png"
# It ends on a held string that is a little flat, for the tuner.
PERFORMANCE = [*riff(38), Pluck(4.4, 4, 54.94, -6)]
SHOT_AT_S = 5.6
GAP_PX = 32
CHANGES = {"monitor.filter.q": 4, "monitor.filter.cutoff_hz": 700}


def shots(page, guitar):
    page.view("play")
    guitar.start(render(PERFORMANCE, RATE))
    time.sleep(SHOT_AT_S)
    for view in VIEWS:
        if view != "play":
            ask("", "set", changes=CHANGES)
            page.view(view)
        if view == "sound":
            page.run("document.querySelector('#filter-plot').parentNode.scrollIntoView()")
        if view == "settings":
            page.run("document.querySelector('[data-key*=gate_open]').scrollIntoView()")
        page.run("document.activeElement.blur()")
        time.sleep(0.2)
        yield Image.open(io.BytesIO(page.driver.get_screenshot_as_png()))
    ask("", "drop")


def side_by_side(pictures):
    width, height = pictures[0].size
    sheet = Image.new("RGB", (len(pictures) * (width + GAP_PX) - GAP_PX, height), "#39424e")
    for place, picture in enumerate(pictures):
        sheet.paste(picture, (place * (width + GAP_PX), 0))
    return sheet


def main(folder=None):
    with tempfile.TemporaryDirectory() as home:
        for name in ("CONFIG_HOME", "DATA_HOME", "STATE_HOME", "RUNTIME_DIR"):
            os.environ[f"XDG_{name}"] = home
        os.environ["JACK_DEFAULT_SERVER"] = f"midiconv-test-{os.getpid()}"
        with chromium() as driver, Panel() as panel, JackServer() as server:
            guitar = Guitar(server)
            server.start_daemon(*ON_JACK, "--preset", "synth-lead")
            ask("", "record", on=True)
            with Page(driver, panel.url).wait_until_live() as page:
                page.resize(PHONE, density=1.5)
                sheet = side_by_side(list(shots(page, guitar)))
                sheet.save(Path(folder, "phone.png") if folder else PICTURE, optimize=True)
                if folder:
                    page.resize(LAPTOP)
                    for view, picture in zip(VIEWS, shots(page, guitar), strict=True):
                        picture.save(Path(folder, f"laptop-{view}.png"))


if __name__ == "__main__":
    main(*sys.argv[1:])
