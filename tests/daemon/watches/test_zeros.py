import contextlib

import numpy as np
import pytest

from midiconv import load_config
from midiconv.daemon import realtime
from midiconv.daemon.daemon import Daemon
from midiconv.daemon.log import Log
from tests.daemon.test_daemon import Bench
from tests.support.takes import RATE

HISS = 1e-6


@pytest.mark.parametrize(
    ("channel", "seconds", "warnings"),
    [
        ("auto", [(0, 0)] * 9, 1),
        ("auto", [(0, 0)] * 2, 0),
        ("auto", [(0, HISS)] * 9, 0),
        (2, [(HISS, 0)] * 9, 1),
        (2, [(0, HISS)] + [(0, 0)] * 9, 0),  # a pedal's noise gate gives zeros between notes
    ],
)
def test_inputs_that_were_never_anything_but_zero_get_one_warning(
    channel, seconds, warnings, monkeypatch, capsys
):
    monkeypatch.setattr(realtime, "promote", lambda _thread: True)
    bench = Bench()
    bench.source.channels = 2
    config = load_config(overrides={"audio.channel": channel})
    with contextlib.closing(Daemon(config, Log(), lambda _: bench)) as daemon:
        daemon.start()
        for values in seconds:
            bench.source.feed(np.full((RATE, 2), values, np.float32), False)
            daemon.tick()
    said = capsys.readouterr().err
    assert said.count("only digital silence") == said.count("macOS") == warnings
