import os

import pytest

from midiconv.config.loading import load_config
from midiconv.config.saving import save_settings
from midiconv.errors import ConfigError, MidiconvError
from midiconv.package_data import shipped_file

NEW = {"audio.channel": 2, "tracking.gate_open_db": -50.5, "tracking.gate_close_db": -61.0}
MINE = """# Zo\xeb's\xa0rig
[Audio]
Device = 'Scarlett'
CHANNEL  =  1   # the left one

[Tracking]
Gate-Open-dB = -40
"gate_close_db" = -45 # noisy room
"""
SAVED = MINE.replace("=  1", "=  2").replace("-40", "-50.5").replace("-45", "-61.0")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "midiconv.toml"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("", "cp1252"), *(("\ufeff", f"utf-{e}") for e in ("8", "16-le", "16-be"))],
)
def test_only_the_values_change(path, mark, encoding, newline):
    path.write_bytes((mark + MINE).replace("\n", newline).encode(encoding))
    save_settings(path, NEW)
    assert path.read_bytes() == (mark + SAVED).replace("\n", newline).encode(encoding)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "instrument = 'bass' # no final newline",
        "Audio.device = 'x'\nmidi.channel = 3\naudio.block_size = 64\n",
        "audio = { device = 'x' }\ntracking = {gate_open_db = -30}\n",
        "'audio.channel' = 1\n[MIDI]\nchannel = 5\n",
        "[midi]\n#channel = 1\n[AUDIO]\n# empty\n",
        "tracking.response = 'fast'\nmidi.channel = 2\ntracking.concert_pitch_hz = 442\n[audio]\n",
    ],
)
def test_any_layout_keeps_its_other_settings(path, text):
    path.write_text(text)
    expected = load_config(path, NEW)
    save_settings(path, NEW)
    assert load_config(path) == expected
    assert path.read_text().count("#") == text.count("#")


def test_a_new_file_is_the_commented_defaults_and_saving_again_adds_nothing(path):
    save_settings(path, {**NEW, "audio.channel": 1})
    save_settings(path, NEW)
    shipped = shipped_file("config/midiconv.toml").read_text()
    assert '#channel = "auto"\nchannel = 2\n' in path.read_text()
    assert len(path.read_text().splitlines()) == len(shipped.splitlines()) + len(NEW)
    assert load_config(path) == load_config(None, NEW)


def test_a_new_file_inherits_the_one_that_it_shadows(path, tmp_path):
    system = tmp_path / "system.toml"
    system.write_bytes(MINE.encode())
    save_settings(path, NEW, base=system)
    assert (path.read_bytes(), system.read_bytes()) == (SAVED.encode(), MINE.encode())


def test_a_link_and_the_mode_are_kept(path, tmp_path):
    real = tmp_path / "dotfiles.toml"
    real.write_bytes(MINE.encode())
    real.chmod(0o640)
    path.symlink_to(real)
    save_settings(path, NEW)
    assert path.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (SAVED.encode(), 0o640)


def test_a_bad_value_or_a_full_disk_leaves_the_file_alone(path, monkeypatch):
    def full(_file):
        raise OSError(28, "No space left on device")

    path.write_bytes(MINE.encode())
    with pytest.raises(ConfigError, match="must be below"):
        save_settings(path, {"tracking.gate_open_db": -90})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(MidiconvError, match="no space left"):
        save_settings(path, NEW)
    assert path.read_bytes() == MINE.encode()
    assert list(path.parent.iterdir()) == [path]


SOUND = {"midi.transpose": 7, "monitor.filter.q": 3.0}
PRESETS = "[presets.first]  # on the left\nmidi.transpose = 2\n\n[midi]\nchannel = 3\n"


def test_a_new_preset_comes_last_and_leaves_the_rest_as_it_is(path):
    path.write_text(PRESETS)
    numbered = list(load_config(path).presets)
    save_settings(path, {}, presets={"my solo": SOUND})
    added = '\n[presets."my solo"]\nmidi.transpose = 7\nmonitor.filter.q = 3.0\n'
    assert path.read_text() == PRESETS + added
    assert list(load_config(path).presets) == [*numbered, "my solo"]


@pytest.mark.parametrize(
    "text",
    [
        "[presets.low-end]\nmidi.transpose = 2  # a tone\n[presets.z]\nmidi.channel = 2\n",
        "[Presets.Low-End.midi]\nTranspose = 2  # a tone\n[presets.z.midi]\nchannel = 2\n",
        "# a tone\npresets.low-end.midi.transpose = 2\npresets.z.midi.channel = 2\n",
        "[presets]\nlow-end = { midi = { transpose = 2 } }  # a tone\nz = { midi.channel = 2 }\n",
    ],
)
def test_a_preset_is_changed_however_it_is_written(text, path):
    path.write_text(text)
    numbered = list(load_config(path).presets)
    save_settings(path, {}, presets={"low-end": SOUND})
    presets = load_config(path).presets
    assert (presets["low-end"].midi.transpose, presets["low-end"].monitor.filter.q) == (7, 3)
    assert list(presets) == numbered and presets["z"].midi.channel == 2
    assert "# a tone" in path.read_text()


def test_zones_can_be_saved(path):
    zones = [{"highest_note": "B2", "channel": 2}]
    save_settings(path, {"midi.zones": zones}, presets={"split": {"midi.zones": zones * 2}})
    config = load_config(path)
    assert (len(config.midi.zones), len(config.presets["split"].midi.zones)) == (1, 2)
