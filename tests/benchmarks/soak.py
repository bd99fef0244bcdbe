"""Loop a riff through the engine for a day of audio, and through the live daemon for minutes.

    python -m tests.benchmarks.soak [--hours 24] [--minutes 10] [--backend jack] [--chords]

Exits with 1 if memory grows, timing drifts, or a note is wrong or stuck. Linux only.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from midiconv.config.loading import load_config
from midiconv.demo.riff import riff
from midiconv.demo.string import Pluck, render
from midiconv.devices.jack.library import open_client
from midiconv.engine import Engine
from midiconv.midi.protocol import NOTE_OFF, NOTE_ON, STATUS_MASK
from tests.support.command import MIDICONV
from tests.support.jack_rig import wait_for
from tests.support.takes import RIFF_KEYS

# A millisecond is not a whole number of samples at this rate, so rounding could add up.
RATE = 44_100
PERIOD = 441
LAP = 6 * RATE
# After the riff, strings that ring together keep the network in the work.
ARPEGGIO = [45, 52, 60]
KEYS = RIFF_KEYS + ARPEGGIO
MAX_GROWTH_MB = 2.0
MAX_DRIFT_MS = 0.5


class Tally:
    """Checks each lap as it ends, so that the soak's own memory stays flat."""

    def __init__(self):
        self.laps = self.wrong_laps = self.stuck = 0
        self._keys, self._times, self._held = [], [], set()
        self._first_times = self._last_times = None

    def take(self, sample, message):
        while sample >= (self.laps + 1) * LAP:
            self.end_lap()
        if message[0] & STATUS_MASK == NOTE_ON:
            self._keys.append(message[1])
            self._times.append(sample % LAP)
            self._held.add(message[1])
        elif message[0] & STATUS_MASK == NOTE_OFF:
            self._held.discard(message[1])

    def end_lap(self):
        self.laps += 1
        self.stuck += len(self._held)
        if self._keys != KEYS:
            self.wrong_laps += 1
        elif self._first_times is None and self.laps > 2:  # once the playing level is learned
            self._first_times = self._times
        else:
            self._last_times = self._times
        self._keys, self._times, self._held = [], [], set()

    def report(self, name, memory_mb):
        drift_ms = 1e3 * np.median(np.subtract(self._last_times, self._first_times)) / RATE
        growth_mb = memory_mb[-1] - memory_mb[0]
        print(
            f"{name}: {self.laps * len(KEYS)} notes, {self.wrong_laps} riffs with a wrong "
            f"note, {self.stuck} stuck, drift {drift_ms:+.2f} ms, "
            f"memory {memory_mb[0]:.1f} to {memory_mb[-1]:.1f} MB"
        )
        flat = growth_mb < MAX_GROWTH_MB and abs(drift_ms) < MAX_DRIFT_MS
        return flat and not self.wrong_laps and not self.stuck


def one_lap():
    ringing = [Pluck(4.6 + 0.2 * n, 0.8 - 0.2 * n, key, -16) for n, key in enumerate(ARPEGGIO)]
    audio = render([*riff(38), *ringing], RATE)
    hiss = np.random.default_rng(0).normal(0, 1e-4, LAP)
    return (np.pad(audio, (0, LAP - len(audio))) + hiss).astype(np.float32)


def resident_mb(pid):
    """Less shared memory, since every JACK client maps the server's."""
    rows = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return sum(int(rows[kind].split()[0]) for kind in ("RssAnon", "RssFile")) * 1024 / 1e6


def soak_engine(hours, chords):
    config = load_config(overrides={"tracking.chords": chords})
    engine, tally, audio, memory_mb = Engine(config, RATE), Tally(), one_lap(), []
    laps = round(hours * 3600 * RATE / LAP)
    for lap in range(laps):
        for sent, _, message in engine.process(audio):
            tally.take(sent, message)
        tally.end_lap()
        if lap in (10, laps - 1):
            memory_mb.append(resident_mb(os.getpid()))
    return tally.report(f"Engine, {hours:g} h", memory_mb)


class Player:
    """Plays laps, and dates what comes back by the samples that it has played."""

    def __init__(self, client, tally):
        self.position, self.end = 0, 0
        self._audio, self._tally = one_lap(), tally
        self._out = client.outports.register("out")
        self._midi = client.midi_inports.register("midi")
        client.set_process_callback(self._process)
        client.activate()

    def _process(self, frames):
        if self.position >= self.end:
            self._out.get_array()[:] = 0
            return
        for offset, message in self._midi.incoming_midi_events():
            self._tally.take(self.position + offset, bytes(message))
        self._out.get_array()[:] = self._audio[self.position % LAP :][:frames]
        self.position += frames


def soak_daemon(minutes, backend, chords):
    name, tally = f"midiconv-soak-{os.getpid()}", Tally()
    os.environ.update(JACK_DEFAULT_SERVER=name, JACK_NO_START_SERVER="1")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        server = f"jackd -n {name} --no-realtime --sync -t 2000 -d dummy -r {RATE} -p {PERIOD}"
        _spawn(stack, server.split())
        client = stack.enter_context(contextlib.closing(wait_for(_join)))
        player = Player(client, tally)
        settings = [f"audio.backend={backend}", "midi.api=jack", f"service.socket={folder}/socket"]
        settings.append(f"tracking.chords={chords}")
        options = ["--device", "soak", "--connect", "soak", "--port", "soaked", "--record", folder]
        options += ["--config", os.devnull, *(f"--set={setting}" for setting in settings)]
        daemon = _spawn(stack, [*MIDICONV, "run", *options])
        wait_for(lambda: all(map(client.get_all_connections, ("soak:out", "soak:midi"))))
        player.end, memory_mb = round(minutes * 60 * RATE / LAP) * LAP, []
        while player.position < player.end:
            time.sleep(1)
            if player.position > 2 * LAP:
                memory_mb.append(resident_mb(daemon.pid))
    tally.end_lap()
    return tally.report(f"Daemon on {backend}, recording, {minutes:g} min", memory_mb)


def _spawn(stack, command):
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    stack.callback(process.terminate)
    return process


def _join():
    import jack

    with contextlib.suppress(jack.JackOpenError):
        return open_client("soak")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=24, help="0 leaves the engine out")
    parser.add_argument("--minutes", type=float, default=10, help="0 leaves the daemon out")
    parser.add_argument("--backend", choices=["portaudio", "jack"], default="portaudio")
    parser.add_argument("--chords", action="store_true")
    options = parser.parse_args()
    passed = [soak_engine(options.hours, options.chords)] if options.hours else []
    if options.minutes:
        passed.append(soak_daemon(options.minutes, options.backend, options.chords))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
