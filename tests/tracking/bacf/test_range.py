"""Drop C is in range, and what lies lower is named along with the setting that would reach it."""

import contextlib
import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from midiconv import convert_file, load_config
from midiconv.cli.meter import Meter
from midiconv.daemon.status import Status
from midiconv.demo.string import Move, Pluck, render, strum
from midiconv.setup import connections
from tests.support.strings import hum
from tests.support.takes import RATE


def convert(folder, audio, **overrides):
    soundfile.write(folder / "take.wav", audio, RATE)
    return convert_file(folder / "take.wav", config=load_config(overrides=overrides))


def test_the_default_guitar_reaches_drop_c(tmp_path):
    result = convert(tmp_path, render([Pluck(0.3, 0.4, 36), Pluck(0.8, 0.4, 37)], RATE))
    assert (result.notes, result.warnings) == (2, ())


@pytest.mark.parametrize(
    ("instrument", "key", "name"),
    [("guitar", 34, "A#1"), ("guitar", 28, "E1"), ("bass", 21, "A0"), ("ukulele", 40, "E2")],
)
def test_convert_names_a_note_below_the_range(instrument, key, name, tmp_path):
    audio = render([Pluck(0.3, 0.5, key), Pluck(1.0, 0.3, 57)], RATE)
    (warning,) = convert(tmp_path, audio, instrument=instrument).warnings
    assert f'tracking.lowest_note to "{name}"' in warning


@pytest.mark.parametrize(
    "audio",
    [
        lambda: render(strum(0.3, 1, [40, 47], -16), RATE),
        lambda: render([Pluck(0.3, 1.5, 40, moves=(Move(0.2, 30, 0.5),))], RATE),
        lambda: hum(50, 2, -38),
        lambda: 0.3 * np.tanh(60 * render(strum(0.3, 1, [43, 50, 55], -16), RATE) + 1) - 0.23,
    ],
    ids=["power chord", "dive", "hum", "distorted power chord"],
)
def test_other_long_periods_are_not_below_the_range(audio, tmp_path):
    assert "lowest_note" not in "".join(convert(tmp_path, audio()).warnings)


def test_run_names_it_once():
    said = []
    meter = Meter(said.append)
    status = Status("playing", "guitar", "port", RATE, 128, 1, -20, 0, None, 0, 0, 0, 0, None, 1)
    for too_low in (None, 35, 35):
        meter.show(dataclasses.replace(status, too_low=too_low))
    (warning,) = said
    assert 'tracking.lowest_note to "B1"' in warning


@pytest.mark.parametrize(("key", "verdicts"), [(35, ["ok", "warn"]), (36, ["ok"])])
def test_doctor_names_it(key, verdicts, monkeypatch):
    audio = render([Pluck(0, 0.5, key)], RATE, tail_s=0)[:, None]
    tap = SimpleNamespace(name="guitar", sample_rate=RATE, record=lambda _seconds: audio)
    monkeypatch.setattr(connections, "playing_daemon", lambda _socket: None)
    monkeypatch.setattr(connections, "open_tap", lambda _audio: contextlib.nullcontext(tap))
    findings = list(connections.audio_input(load_config()))
    assert [finding.verdict for finding in findings] == verdicts
    assert ("tracking.lowest_note" in findings[-1].text) == (key == 35)
