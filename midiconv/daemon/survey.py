"""Listing the devices and ports for a client, in a process of its own.

The daemon's own list is as old as its stream, and asking a driver can take long or hang.
"""

import json
import subprocess
import sys
import time

from midiconv.config.schema import Config
from midiconv.daemon.control import ANSWER_TIMEOUT_S, Message
from midiconv.errors import MidiconvError, reason

TIMEOUT_S = ANSWER_TIMEOUT_S - 2
# Every client that is waiting gets the same answer.
FRESH_S = 1.0


class Survey:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._answer: Message = {}
        self._began_at = self._answered_at = -FRESH_S

    def answer(self, config: Config) -> Message | None:
        """None until the lists are there. It never waits."""
        now, process = time.monotonic(), self._process
        if not process:
            if now - self._answered_at < FRESH_S:
                return self._answer
            self._process, self._began_at = _start(config), now
        elif process.poll() is not None or now - self._began_at > TIMEOUT_S:
            self._process = None
            process.kill()
            try:
                self._answer = json.loads(process.communicate()[0])
            except ValueError:
                self._answer = {"error": "The devices cannot be listed. Try `midiconv doctor`."}
            self._answered_at = now
            return self._answer
        return None


def _start(config: Config) -> subprocess.Popen[bytes]:
    module = "midiconv.devices.names"
    command = [sys.executable, "-P", "-m", module, config.audio.backend, config.midi.api]
    try:
        return subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError as error:
        raise MidiconvError(f"The devices cannot be listed: {reason(error)}.") from error
