"""Steps that the tests of a running daemon share."""

import signal

from midiconv import MidiconvError
from midiconv.daemon.control import ask
from midiconv.demo.string import Move, Pluck, render
from tests.support.jack_rig import PATIENCE_S, wait_for
from tests.support.takes import RATE

ON_JACK = ("--set", "audio.backend=jack")
HELD_BEND = [Pluck(0.1, 20, 57, level_db=-6, moves=(Move(0.2, 58.5, over_s=0.3),))]


def stop(daemon, how=signal.SIGTERM):
    """End the daemon, and give its remaining warnings."""
    daemon.send_signal(how)
    assert daemon.wait(PATIENCE_S) == 0
    warnings = daemon.stderr.read()
    assert "Traceback" not in warnings
    return warnings


def status():
    """Empty until the daemon listens."""
    try:
        return ask("", "status", tuner=False)
    except MidiconvError:
        return {}


def hold_a_bent_note(guitar, recorder, connect=True):
    if connect:
        recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.start(render(HELD_BEND, RATE))
    wait_for(lambda: any(m.type == "pitchwheel" and m.pitch > 5000 for m in recorder.messages))


def pluck(guitar, key, rate=RATE):
    guitar.play(render([Pluck(0.1, 0.3, key)], rate))


def controls(messages):
    return [(m.control, m.value) for m in messages if m.type == "control_change"]
