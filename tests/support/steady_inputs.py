"""For `PipeWireServer.listen`. A process loads one JACK library, and keeps ALSA's settings."""

import faulthandler
import json
import os
import sys

import numpy as np

from midiconv.config.schema import AudioConfig
from midiconv.setup.listening import open_tap

# Before the caller gives up, so that a hang shows its place.
HANG_S = 55


def steady_values(settings):
    with open_tap(AudioConfig(**settings)) as tap:
        tap.record(0.1)
        return np.median(tap.record(0.1), axis=0).tolist()


if __name__ == "__main__":
    faulthandler.dump_traceback_later(HANG_S, exit=True, file=os.dup(2))
    print(json.dumps([steady_values(settings) for settings in json.loads(sys.argv[1])]))
