"""The page in Chromium, served by the panel, for a daemon on JACK."""

import signal
from itertools import product
from urllib.request import urlopen

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from midiconv import MidiconvError
from midiconv.config.schema import SETTINGS
from midiconv.daemon.control import ask
from midiconv.demo.string import Pluck, render, strum
from midiconv.synth.patch import FILTER_MIXES
from midiconv.synth.resonator import Resonator, resonate, warp
from tests.panel.browser import LAPTOP, PHONE, VIEWS, Page, chromium, console_errors, requested
from tests.panel.serving import Panel
from tests.support.jack_rig import Guitar, Headphones, wait_for
from tests.support.live import HELD_BEND, ON_JACK, pluck, status, stop
from tests.support.takes import RATE

CUTOFF = "monitor.filter.cutoff_hz"
GATE = "tracking.gate_open_db"
MARKUP = "<img src=x onerror=alert(1)><b>x"
CONTROLS = "a, button, input, select, summary"


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def panel(config_home):
    with Panel() as panel:
        yield panel


@pytest.fixture
def guitar(jack_server):
    return Guitar(jack_server)


@pytest.fixture
def daemon(jack_server, guitar):
    return jack_server.start_daemon(*ON_JACK)


@pytest.fixture
def page(driver, panel):
    """Every test also shows that no script failed and that nothing came from elsewhere."""
    with Page(driver, panel.url) as page:
        yield page
    errors, addresses = console_errors(driver), requested(driver)
    assert errors == []
    assert panel.url in addresses
    assert [a for a in addresses if a.startswith("http") and not a.startswith(panel.base)] == []


def setting(key):
    return ask("", "settings")["values"][key]


def trouble(page):
    return page["trouble"].text


def hold(page, element, share):
    """Press a slider at a share of its width, and keep it pressed."""
    offset = round((share - 0.5) * element.size["width"])
    pointer = ActionChains(page.driver, duration=0)
    pointer.move_to_element_with_offset(element, offset, 0).click_and_hold().perform()


def lift(page):
    ActionChains(page.driver, duration=0).release().perform()


def save_as(page, name, start=False):
    wait_for(page["save"].is_displayed)
    page["save"].send_keys(Keys.ENTER)
    if start:
        page["save-start"].send_keys(Keys.SPACE)
    page.enter("save-name", name)


def test_a_played_note_shows_with_its_bend(daemon, guitar, page):
    page.wait_until_live()
    count_blue = """
        const {data} = roll.getContext('2d').getImageData(0, 0, roll.width, roll.height);
        return data.filter((blue, n) => n % 4 == 2 && blue > 240 && data[n + 1] > 99).length"""
    assert page.run(count_blue) == 0
    guitar.start(render(HELD_BEND, RATE))
    wait_for(lambda: page.texts("#notes li") in (["A3+149¢"], ["A3+150¢"], ["A3+151¢"]))
    assert float(page.find("#level .bar").get_attribute("aria-valuenow")) > -60
    wait_for(lambda: page.run(count_blue) > 100)

    guitar.start(render([Pluck(0.1, 20, 44.8, level_db=-6)], RATE))
    wait_for(lambda: page.texts("#tuner-note, #tuner-cents") == ["A2", "▲ −20¢"])  # noqa: RUF001
    guitar.start(np.clip(4 * render([Pluck(0, 0.3, 50, level_db=-3)], RATE), -1, 1))
    wait_for(lambda: page.texts("#level .figure") == ["CLIP"])
    wait_for(lambda: not page.all("#notes li"))

    page["mute"].send_keys(Keys.SPACE)
    wait_for(lambda: page["mute"].text == "Muted")
    assert status()["muted"]


def test_a_note_below_the_range_is_explained(daemon, guitar, page):
    page.wait_until_live()
    guitar.start(render([Pluck(0.1, 1.5, 33)], RATE))
    wait_for(lambda: "A1 was heard, which is below the range" in page["notice-text"].text)


@pytest.mark.slow
def test_a_chord_shows_and_panic_ends_it(jack_server, guitar, page):
    jack_server.start_daemon(*ON_JACK, "--chords")
    page.wait_until_live()
    guitar.start(render(strum(0.1, 20, [48, 52, 55], -12), RATE))
    wait_for(lambda: page.texts("#notes strong") == ["C3", "E3", "G3"])
    page["panic"].click()
    wait_for(lambda: not status()["pitches"])
    assert status()["level_db"] > -50


def test_a_slider_changes_the_sound_before_the_finger_lifts(jack_server, guitar, page):
    phones = Headphones(jack_server)
    jack_server.start_daemon(*ON_JACK, "--monitor", "--set", "monitor.device=phones")
    page.wait_until_live().view("sound")

    def treble():
        guitar.start(render([Pluck(0.05, 5, 45, level_db=-6)], RATE))
        phones.listen(0.6)
        audio = phones.listen(0.25)[:, 0]
        power = np.abs(np.fft.rfft(audio * np.hanning(len(audio)))) ** 2
        assert np.abs(audio).max() > 0.01
        return power[np.fft.rfftfreq(len(audio), 1 / RATE) > 1000].sum() / power.sum()

    bright = treble()
    hold(page, page[CUTOFF], 1 / 3)
    wait_for(lambda: 120 < setting(CUTOFF) < 260)  # a third of three decades
    assert treble() < bright / 30

    held = page.value(CUTOFF)
    ask("", "set", changes={CUTOFF: 9000, "monitor.filter.q": 3})
    wait_for(lambda: page.value("monitor.filter.q-exact") == "3")
    assert page.value(CUTOFF) == held
    lift(page)
    wait_for(lambda: page.value(f"{CUTOFF}-exact") == "9000")


def test_a_wrong_value_is_refused_beside_its_control(daemon, page):
    page.wait_until_live().view("settings")
    for wrong in ("loud", "-100"):  # the second is below the level at which the gate closes
        with pytest.raises(MidiconvError) as refusal:
            ask("", "set", changes={GATE: wrong})
        page.enter(f"{GATE}-exact", wrong)
        wait_for(lambda r=refusal: page[f"{GATE}-error"].text == str(r.value))
        assert page.value(f"{GATE}-exact") == "-60"
    assert status()["unsaved"] == []

    mark = page.find(f'[data-gate="{GATE}"]')
    before = mark.location["x"]
    hold(page, page[GATE], 0.75)
    assert mark.location["x"] > before
    assert setting(GATE) == -60  # it restarts the tracker, so it waits for the finger to lift
    lift(page)
    wait_for(lambda: setting(GATE) > -40)
    assert page[f"{GATE}-error"].text == ""


def test_a_saved_preset_survives_a_restart(jack_server, daemon, page):
    page.wait_until_live().view("sound")
    page.enter(f"{CUTOFF}-exact", "640")
    wait_for(page.find(f'[data-key="{CUTOFF}"] .mark').is_displayed)
    save_as(page, "no.dots", start=True)
    wait_for(lambda: "no dot" in page["save-error"].text)
    page.enter("save-name", MARKUP)
    wait_for(lambda: MARKUP in page["notice-text"].text)
    assert not page["unsaved"].is_displayed()

    stop(daemon)
    wait_for(lambda: "carry on" in trouble(page))
    jack_server.start_daemon(*ON_JACK)
    wait_for(lambda: not trouble(page))
    assert setting(CUTOFF) == 640
    assert page.texts('#preset, #presets [aria-pressed="true"] span') == [MARKUP, MARKUP]
    assert not page.all("img, b")


@pytest.mark.slow
def test_every_control_has_a_label_and_a_place_in_the_tab_order(daemon, page):
    page.wait_until_live()
    shown = page.run("return [...document.querySelectorAll('.control')].map(e => e.dataset.key)")
    assert sorted(shown) == sorted(SETTINGS.keys() - {"preset"})
    page.run("addEventListener('focusin', ({target}) => target.dataset.reached = '')")
    in_sight = f"""return [...document.querySelectorAll('{CONTROLS}')]
        .filter(e => e.checkVisibility() && (e.type != 'radio' || e.checked))"""
    for view in VIEWS:
        page.view(view)
        if view == "settings":
            page.unfold()
        count = len(page.run(in_sight))
        page.run("document.querySelector('nav a').focus()")
        ActionChains(page.driver).send_keys(Keys.TAB * (count + 1)).perform()
        assert page.run(f"{in_sight}.filter(e => !('reached' in e.dataset)).map(e => e.id)") == []

        tree = page.driver.execute_cdp_cmd("Accessibility.getFullAXTree", {})["nodes"]
        focusable = [n for n in tree if "focusable" in (p["name"] for p in n.get("properties", ()))]
        assert len(focusable) >= count > 10
        assert [node["role"] for node in focusable if not node["name"]["value"]] == []

    page.view("sound")
    page[CUTOFF].send_keys(Keys.END)
    page.find('[name="monitor.waveform"]:checked').send_keys(Keys.ARROW_RIGHT)
    page["monitor.amp_envelope.attack_ms"].send_keys(Keys.HOME, Keys.ARROW_RIGHT * 3)
    wait_for(lambda: 0 < setting("monitor.amp_envelope.attack_ms") < 1)
    assert (setting(CUTOFF), setting("monitor.waveform")) == (20_000, "triangle")


@pytest.mark.slow
def test_two_browsers_stay_in_step(daemon, driver, panel, page):
    with Page(driver, f"{panel.url}#sound", PHONE).wait_until_live() as phone:
        page.wait_until_live().find('#presets [value="lead"]').click()
        wait_for(lambda: phone["preset"].text == "lead")
        hold(phone, phone["filter-plot"], 2 / 3)
        lift(phone)
        wait_for(lambda: 1800 < setting(CUTOFF) < 2200)
        wait_for(lambda: float(page.value(f"{CUTOFF}-exact")) == setting(CUTOFF))
        wait_for(lambda: page["unsaved-count"].text == "2 unsaved changes")
        page["drop"].click()
        wait_for(lambda: phone.value(f"{CUTOFF}-exact") == "1500")
        assert not phone["unsaved"].is_displayed()


@pytest.mark.slow
def test_a_finger_that_scrolls_over_a_slider_leaves_it_alone(daemon, page):
    page.wait_until_live().resize(PHONE)
    page.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})
    page.view("sound")

    def swipe(right, down):
        box = page.run("return arguments[0].getBoundingClientRect()", page["monitor.gain_db"])
        x, y = box["x"] + 40, box["y"] + box["height"] / 2
        for step, kind in enumerate(["touchStart", *["touchMove"] * 8, "touchEnd"]):
            point = {"x": x + right * step / 8, "y": y + down * step / 8}
            touch = {"type": kind, "touchPoints": [] if kind == "touchEnd" else [point]}
            page.driver.execute_cdp_cmd("Input.dispatchTouchEvent", touch)

    swipe(4, -80)
    wait_for(lambda: page.run("return document.querySelector('main').scrollTop"))
    assert page.value("monitor.gain_db-exact") == "-12"
    swipe(280, 4)
    wait_for(lambda: setting("monitor.gain_db") > 10)


@pytest.mark.slow
def test_a_take_is_recorded_and_downloaded(daemon, guitar, config_home, page):
    page.wait_until_live()["record"].click()
    wait_for(lambda: page["record"].text == "Armed")
    pluck(guitar, 57)
    wait_for(lambda: page["record"].text == "Recording")
    page["record"].click()
    wait_for(lambda: page["record"].text == "Record" and page.all("#takes a"))
    (take,) = config_home.rglob("*.mid")
    take = take.rename(take.with_name(f"take-{MARKUP} #1?.mid"))

    page.driver.refresh()
    wait_for(lambda: page.texts("#takes span") == [take.name])
    assert not page.all("img, b")
    with urlopen(page.find("#takes a").get_property("href")) as download:
        assert download.read() == take.read_bytes()


@pytest.mark.slow
def test_a_device_comes_from_a_list_and_zones_from_rows(jack_server, daemon, page):
    jack_server.client(MARKUP).midi_inports.register("in")
    page.wait_until_live().view("settings")
    page.unfold()
    name = wait_for(lambda: [n for n in page.texts('[id="audio.device"] option') if "guitar" in n])
    Select(page["audio.device"]).select_by_visible_text(name[0])
    wait_for(lambda: setting("audio.device") == name[0])
    wait_for(lambda: any(MARKUP in n for n in page.texts('[id="midi.connect"] option')))
    assert not page.all("img, b")

    page.find('[aria-label="Add: Zones"]').click()
    page.find('.row [name="channel"]').send_keys("22")
    page.find('[aria-label="Apply: Zones"]').click()
    wait_for(lambda: "1 to 16" in page["midi.zones-error"].text)
    page.find('.row [name="channel"]').send_keys(Keys.BACKSPACE)
    page.find('[aria-label="Apply: Zones"]').click()
    wait_for(lambda: [zone["channel"] for zone in setting("midi.zones")] == [2])


@pytest.mark.slow
def test_it_says_what_is_missing_and_recovers(jack_server, guitar, panel, page):
    wait_for(lambda: "carry on" in trouble(page))
    jack_server.start_daemon(*ON_JACK)
    page.wait_until_live()
    assert trouble(page) == ""

    panel.process.send_signal(signal.SIGSTOP)  # as silent as a network that has gone
    try:
        wait_for(lambda: "cannot be reached" in trouble(page))
    finally:
        panel.process.send_signal(signal.SIGCONT)
    page.wait_until_live()

    panel.stop()
    wait_for(lambda: "cannot be reached" in trouble(page))
    ask("", "preset", name="piano")
    panel.start()
    wait_for(lambda: page.texts('#presets [aria-pressed="true"] span') == ["piano"])

    panel.stop()
    with Panel("--new-token"):
        pass
    address = panel.url
    panel.start().url = address
    wait_for(lambda: "wrong token" in trouble(page))


@pytest.mark.slow
def test_no_view_is_wider_than_the_screen(daemon, page):
    page.wait_until_live()
    for size, view in product([(320, 568), PHONE, (844, 390), LAPTOP], VIEWS):
        page.resize(size)
        page.view(view)
        if view == "settings":
            page.unfold()
        assert page.run("return document.querySelector('main').scrollWidth") <= size[0]
        assert page.run("return document.documentElement.scrollWidth") <= size[0]


def test_the_drawn_response_is_the_synths_filter(page):
    cutoff, q, tones = 6000, 4, [100, 3000, 5900, 9000, 20_000]
    resonator = Resonator()
    resonator.warped, resonator.band_state, resonator.low_state = warp(cutoff / RATE), 0.0, 0.0
    impulse = np.eye(1, 600)[0]
    low, band = np.transpose([resonate.py_func(resonator, each, 1 / q) for each in impulse])
    waves = np.exp(-2j * np.pi * np.outer(tones, np.arange(len(impulse))) / RATE)
    script = """
        const [type, cutoff, q, tones, rate] = arguments;
        return import('./shapes.js').then(({filterGainDb}) =>
            tones.map(hz => filterGainDb(type, cutoff, q, hz, rate)))"""
    for kind, mix in FILTER_MIXES.items():
        heard = 20 * np.log10(np.abs(waves @ np.dot(mix, [impulse, low, band])))
        assert page.run(script, kind, cutoff, q, tones, RATE) == pytest.approx(heard, abs=0.01)
