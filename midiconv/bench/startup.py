"""Start-up time and memory, taken from a new process that gets ready as `midiconv run` does."""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from time import perf_counter

import numpy as np

from midiconv.bench.workload import SAMPLE_RATE
from midiconv.config.schema import Config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.engine import Engine
from midiconv.errors import MidiconvError, reason

_READY = b"ready\n"
_LOADED_BY_RUN = ("cli.main", "config.loading", "devices.portaudio.source", "daemon.daemon")


def time_startup(config: Config, channels: int) -> tuple[float, int | None]:
    """Seconds from starting a process until it has handled a block, and its peak resident bytes."""
    command = [sys.executable, "-P", "-m", __name__, pickle.dumps((config, channels)).hex()]
    began = perf_counter()
    try:
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        raise MidiconvError(f"Cannot start a process to time: {reason(error)}.") from error
    with child:
        assert child.stdout
        last = b""
        for line in child.stdout:
            if line == _READY:
                return perf_counter() - began, int(child.stdout.readline() or 0) or None
            last = line
    cause = last.decode(errors="replace").strip() or f"exit status {child.returncode}"
    raise MidiconvError(f"The process whose start-up was being timed failed ({cause}).")


def _get_ready(config: Config, channels: int) -> None:
    for name in _LOADED_BY_RUN:
        import_module(f"midiconv.{name}")
    relay = Relay(Engine(config, SAMPLE_RATE, channels), lambda _message: None)
    relay.handle(np.zeros((config.audio.block_size, channels), np.float32), False)
    sys.stdout.buffer.write(_READY + b"%d\n" % _peak_resident_bytes())
    sys.stdout.buffer.flush()


def _peak_resident_bytes() -> int:
    """0 if the system does not tell."""
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, getrusage would count the parent's memory from before the exec.
    try:
        status = Path("/proc/self/status").read_bytes()
        return 1024 * int(status.partition(b"VmHWM:")[2].split()[0])
    except (OSError, IndexError):
        return 0


if __name__ == "__main__":
    _get_ready(*pickle.loads(bytes.fromhex(sys.argv[1])))
