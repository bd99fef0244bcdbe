import sys

import pytest

from midiconv import Config, Converter, MidiconvError, load_config
from midiconv.bench.measure import time_callback
from midiconv.bench.startup import time_startup
from midiconv.bench.workload import PLUCKS_PER_S, SAMPLE_RATE, busy_playing
from midiconv.engine import Engine
from tests.support.takes import keys


@pytest.mark.parametrize("instrument", ["guitar", "bass"])
def test_the_workload_keeps_the_tracker_busy(instrument):
    config = load_config(overrides={"instrument": instrument})
    audio = busy_playing(config.tracking, 3)
    assert len(audio) == 3 * SAMPLE_RATE
    assert len(keys(Converter(SAMPLE_RATE, config=config).feed(audio))) > 2 * PLUCKS_PER_S


def test_a_failed_callback_is_not_taken_for_a_quick_one(monkeypatch, riff_audio):
    monkeypatch.setattr(Engine, "process", lambda *_: 1 / 0)
    with pytest.raises(MidiconvError, match="ZeroDivisionError"):
        time_callback(Config(), riff_audio[:, None], 64)


def test_a_failed_start_names_its_cause():
    with pytest.raises(MidiconvError, match="There is no channel 3"):
        time_startup(load_config(overrides={"audio.channel": 3}), 1)


def test_a_missing_interpreter_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(MidiconvError, match="Cannot start a process to time: no such file"):
        time_startup(Config(), 1)
