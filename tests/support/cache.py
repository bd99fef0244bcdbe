"""Filling the compile cache ahead of the tests."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

# Between them, these call for every entry point.
SETTINGS = [
    {"monitor.enabled": True, "tracking.chords": True},
    *({"tracking.detector": detector} for detector in ("yin", "acf", "fft")),
]
SCRIPT = """
import json, sys, midiconv, midiconv.engine
midiconv.engine.Engine(midiconv.load_config(overrides=json.loads(sys.argv[1])), 48000)
"""


def fill_compile_cache():
    """A failure is left for the tests to show."""
    commands = [[sys.executable, "-c", SCRIPT, json.dumps(settings)] for settings in SETTINGS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(subprocess.call, commands))
