"""The page's description of the settings follows the schema and the shipped file."""

import pytest

from midiconv import ConfigError, load_config
from midiconv.config import values
from midiconv.config.edits import differing
from midiconv.config.schema import SETTINGS
from midiconv.panel.schema import describe_settings

DESCRIBED = {entry["key"]: entry for entry in describe_settings()}


def test_every_setting_is_there_in_order_with_its_help():
    assert list(DESCRIBED) == list(SETTINGS)
    assert [key for key, entry in DESCRIBED.items() if not entry["help"]] == []
    assert DESCRIBED["midi.transpose"]["help"] == "In semitones, -48 to 48."


def test_defaults_and_words_for_none_are_values_that_load():
    defaults = load_config(overrides={k: e["default"] for k, e in DESCRIBED.items()})
    assert differing(defaults, load_config()) == []
    load_config(overrides={k: e["none"] for k, e in DESCRIBED.items() if "none" in e})


def test_numbers_have_the_schemas_limits():
    for key, entry in DESCRIBED.items():
        if entry["kind"] in ("whole", "real", "note"):
            for beyond in (entry["min"] - 1, entry["max"] + 1):
                with pytest.raises(ConfigError, match=key):
                    load_config(overrides={key: beyond})


@pytest.mark.parametrize(
    "key, expected",
    {
        "monitor.filter.cutoff_hz": {"kind": "real", "label": "Cutoff", "unit": "Hz", "max": 20e3},
        "midi.mode": {"kind": "choice", "choices": ["bend", "chromatic", "glide"]},
        "midi.mpe": {"kind": "switch", "label": "MPE", "section": "midi"},
        "midi.channel": {"kind": "whole", "none": None},
        "control.hold": {"kind": "whole", "none": "off"},
        "controllers.vibrato": {"kind": "text", "choices": ["pressure", values.OFF]},
        "tracking.lowest_note": {"kind": "note", "default": "C2"},
        "tracking.tuning": {"kind": "list"},
        "midi.zones": {"kind": "tables"},
    }.items(),
)
def test_kinds(key, expected):
    assert {name: DESCRIBED[key].get(name) for name in expected} == expected


def test_whatever_takes_a_path_is_not_writable():
    paths = [
        k for k, e in DESCRIBED.items() if {"path", "folder", "file"} & {*e["allowed"].split()}
    ]
    assert "record.directory" in paths
    assert [key for key, entry in DESCRIBED.items() if not entry["writable"]] == paths
