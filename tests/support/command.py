"""Running the command line as a user does."""

import subprocess
import sys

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
