"""Running the command line as a user does."""

import subprocess
import sys
import threading

MIDICONV = [sys.executable, "-m", "midiconv"]
# Only a guard against a hang: it covers a first compilation on a slow machine.
TIMEOUT_S = 300


def midiconv(*arguments, **options):
    result = subprocess.run(
        [*MIDICONV, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
        check=False,
        **options,
    )
    assert "Traceback" not in result.stderr
    return result


def after(*statements):
    """The same command, with these Python statements run first."""
    main = "import runpy; runpy.run_module('midiconv', run_name='__main__')"
    return [sys.executable, "-c", "\n".join([*statements, main])]


def once_ready(daemon):
    """Gives the process of `midiconv run`, with what it has printed as `banner`."""
    guard = threading.Timer(TIMEOUT_S, daemon.kill)
    guard.start()
    daemon.banner = ""
    try:
        while not daemon.banner.endswith("Ready.\n"):
            line = daemon.stdout.readline()
            assert line, daemon.stderr.read()
            daemon.banner += line
    finally:
        guard.cancel()
    return daemon
