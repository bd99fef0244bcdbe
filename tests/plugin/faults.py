"""Finding a worker, and judging what the plug-in leaves behind when it fails."""

import contextlib
import os
import time
from pathlib import Path

import numpy as np

from midiconv.demo.string import Move, Pluck, render
from midiconv.service.units import this_installation
from tests.support.takes import RATE

PATIENCE_S = 60
SUSTAIN = bytes([0xB0, 64, 127])


def processes():
    """The id, parent and group of each that has not ended."""
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            state, parent, group = (folder / "stat").read_text().rsplit(")", 1)[1].split()[:3]
            if state not in "ZX":
                yield int(folder.name), int(parent), int(group)


def group_of(worker):
    return [pid for pid, _, group in processes() if group == worker]


def workers(host=None):
    found = []
    for pid, parent, _ in processes():
        if parent == (host or os.getpid()):
            with contextlib.suppress(OSError):
                if b"\0midiconv.plugin\0" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    found.append(pid)
    return found


def worker_of(host=None):
    (worker,) = eventually(lambda: workers(host))
    return worker


def priorities(pid):
    threads = (int(each.name) for each in Path(f"/proc/{pid}/task").iterdir())
    return [os.sched_getparam(thread).sched_priority for thread in threads]


def eventually(condition, meanwhile=lambda: time.sleep(0.001), seconds=PATIENCE_S):
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        meanwhile()
    return result


def until(host, condition, seconds=PATIENCE_S):
    """The host plays silence meanwhile, live."""
    return eventually(condition, lambda: host.play(np.zeros(1280), live=True), seconds)


def bent_note(key=57, seconds=3.0):
    """It is bent from 0.4 s on."""
    pluck = Pluck(0.1, seconds, key, -8, moves=(Move(0.1, key + 0.4, over_s=0.15),))
    return render([pluck], RATE).astype(np.float32)


def held(messages):
    """What a synth is left holding: of "note", "bend", "pressure" and "sustain"."""
    state = {}
    for _, (status, first, *second) in messages:
        kind, channel = divmod(status, 16)
        if kind in (8, 9):
            state["note", channel, first] = kind == 9
        elif (kind, first) == (11, 64):
            state["sustain", channel] = second != [0]
        elif kind == 13:
            state["pressure", channel] = first != 0
        elif kind == 14:
            state["bend", channel] = [first, *second] != [0, 64]
    return {key[0] for key, is_held in state.items() if is_held}


def with_python(bundles, folder, name="midiconv.clap"):
    """A copy of the plug-in that runs `py`, in the host's working folder, as its Python."""
    python = os.fsencode(this_installation().python) + b"\0"
    binary = (bundles / name).read_bytes()
    assert python in binary
    copy = folder / name
    copy.write_bytes(binary.replace(python, b"py".ljust(len(python), b"\0")))
    return copy


def install_python(script=None):
    """Make `py` the real Python, or a shell script."""
    real = f'exec "{this_installation().python}"'
    Path("new").write_text(f"#!/bin/sh\n{(script or 'REAL $@').replace('REAL', real)}\n")
    Path("new").chmod(0o755)
    Path("new").replace("py")
