"""For `PipeWireServer.listen`. A process loads one JACK library, and keeps ALSA's settings."""

import json
import sys

import numpy as np

from midiconv.config.schema import AudioConfig
from midiconv.setup.listening import open_tap


def steady_values(settings):
    with open_tap(AudioConfig(**settings)) as tap:
        tap.record(0.1)
        return np.median(tap.record(0.1), axis=0).tolist()


if __name__ == "__main__":
    print(json.dumps([steady_values(settings) for settings in json.loads(sys.argv[1])]))
