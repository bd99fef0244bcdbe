"""Headless Chromium, and the page as a player handles it."""

import json
import os
import shutil

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from tests.support.jack_rig import require, wait_for

PHONE = (390, 844)
LAPTOP = (1366, 768)
VIEWS = ("play", "sound", "settings")
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-sync",
)


def chromium():
    """Both programs are named, so that selenium downloads neither."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    require(program and driver, "Chromium with chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*FLAGS, *(["--no-sandbox"] if as_root else [])):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    options.add_experimental_option("perfLoggingPrefs", {"enablePage": False})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    """A window of its own. Elements are named by id, which for a setting is its key."""

    def __init__(self, driver, url, size=LAPTOP):
        self._driver = driver
        self._home = driver.window_handles[0]
        driver.switch_to.window(self._home)
        driver.switch_to.new_window("window")
        self._window = driver.current_window_handle
        self.resize(size)
        driver.get(url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.close()
        self._driver.switch_to.window(self._home)

    @property
    def driver(self):
        if self._driver.current_window_handle != self._window:
            self._driver.switch_to.window(self._window)
        return self._driver

    def resize(self, size, density=1):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": density}
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride", metrics | {"mobile": size == PHONE}
        )

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        """Once it is there, and scrolled into sight."""
        element = wait_for(lambda: self.all(selector))[0]
        self.run("arguments[0].scrollIntoView({block: 'nearest'})", element)
        return element

    def __getitem__(self, name):
        return self.find(f'[id="{name}"]')

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.run(script, selector)

    def value(self, name):
        return self[name].get_property("value")

    def wait_until_live(self):
        wait_for(lambda: self.all('[data-live="true"] #presets button'))
        return self

    def view(self, name):
        self.find(f'nav [href="#{name}"]').send_keys(Keys.ENTER)
        wait_for(self[f"{name}-view"].is_displayed)

    def unfold(self):
        for summary in self.all("details:not([open]) summary"):
            summary.send_keys(Keys.ENTER)

    def enter(self, name, text):
        field = self[name]
        self.run("arguments[0].focus(); arguments[0].select()", field)
        field.send_keys(text, Keys.ENTER)


def console_errors(driver):
    """Since the last call. The browser's own line about a failed request is left out."""
    entries = driver.get_log("browser")
    return [e["message"] for e in entries if e["level"] == "SEVERE" and e["source"] != "network"]


def requested(driver):
    """The address of every request since the last call."""
    events = (json.loads(entry["message"])["message"] for entry in driver.get_log("performance"))
    sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
    return [event["params"]["request"]["url"] for event in sent]
