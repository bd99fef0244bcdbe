"""For `pw-jack`: the dropouts counted when one block takes each of these numbers of cycles."""

import contextlib
import queue
import sys
import time

from midiconv.config.schema import AudioConfig, MidiConfig
from midiconv.devices.jack.backend import JackBackend

BLOCK = 4096


def dropouts_by(cycles):
    with contextlib.closing(JackBackend(MidiConfig(), block_size=BLOCK)) as backend:
        backend.tend_port(lambda: None)
        source, counts = backend.find_source(AudioConfig(device="guitar")), queue.SimpleQueue()
        delays = iter([0, 0, 0, 0, cycles * BLOCK / source.sample_rate])

        def handle(*_):
            counts.put(source.dropouts)
            time.sleep(next(delays, 0))

        source.start(handle)
        seen = [counts.get() for _ in range(8)]
        return seen[-1] - seen[3]


if __name__ == "__main__":
    print([dropouts_by(float(each)) for each in sys.argv[1:]])
