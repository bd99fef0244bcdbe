"""Opens and closes an input while another thread keeps the callback waiting for Python's lock."""

import json
import sys
import threading

from midiconv.config.schema import AudioConfig, MidiConfig
from midiconv.devices.jack.backend import JackBackend
from midiconv.setup.listening import open_tap

ROUNDS = 4


def spin():
    while True:
        pass


def as_setting_up(audio):
    with open_tap(audio) as tap:
        tap.record(0.001)


def as_the_daemon(audio):
    backend, heard = JackBackend(MidiConfig(), block_size=audio.block_size), threading.Event()
    backend.tend_port(lambda: None)
    backend.find_source(audio).start(lambda *_: heard.set())
    heard.wait()
    backend.close()


if __name__ == "__main__":
    use, audio = globals()[sys.argv[1]], AudioConfig(**json.loads(sys.argv[2]))
    use(audio)  # imports are slow beside a thread that spins
    threading.Thread(target=spin, daemon=True).start()
    for _ in range(ROUNDS):
        use(audio)
    print("closed")
