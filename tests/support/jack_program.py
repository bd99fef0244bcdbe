"""Programs for `pw-jack`, which cannot run in pytest's process beside jackd's library.

With a name and a .npy file, it plays the file's columns once its input is closed. With only a
name, it prints the MIDI that it gets.
"""

import queue
import signal
import sys

import jack
import numpy as np


def play(client, audio):
    """In place of `pw-play`, which in 0.3.65 sometimes falls silent as streams come and go."""
    ports = [client.outports.register(f"out_{index}") for index in range(audio.shape[1])]
    left = audio[:0]

    def process(frames):
        nonlocal left
        block, left = left[:frames], left[frames:]
        for port, column in zip(ports, block.T, strict=True):
            port.get_array()[:] = np.pad(column, (0, frames - len(column)))

    client.set_process_callback(process)
    client.activate()
    sys.stdin.read()
    left = audio
    signal.pause()


def print_midi(client):
    port, received = client.midi_inports.register("midi"), queue.SimpleQueue()

    def process(_frames):
        for _, data in port.incoming_midi_events():
            received.put(bytes(data))

    client.set_process_callback(process)
    client.activate()
    while True:
        print(received.get().hex(" "), flush=True)


if __name__ == "__main__":
    name, *files = sys.argv[1:]
    own = jack.Client(name, no_start_server=True)
    play(own, np.load(files[0])) if files else print_midi(own)
