"""Files that a release wrote open whole."""

import shutil

from midiconv import load_config
from midiconv.config.saving import save_settings
from midiconv.config.schema import RecordConfig
from midiconv.daemon.recorder import TakeRecorder
from tests.promises.release import RELEASE, kept, losses
from tests.promises.surface import changes, programs, settings_of
from tests.support.takes import RIFF_KEYS, assert_left_at_rest, keys, read_midi

CONFIG = RELEASE / "midiconv.toml"
TAKE = RELEASE / "take.mid"


def contents(path):
    config = load_config(path)
    return {
        "settings": settings_of(config),
        "presets": {name: changes(preset, config) for name, preset in config.presets.items()},
        "programs": programs("--config", path),
    }


def test_a_configuration_keeps_its_calibration_presets_and_program_numbers():
    assert losses(kept("midiconv.json"), contents(CONFIG)) == []


def test_calibrating_again_changes_only_that_line(tmp_path):
    path = shutil.copyfile(CONFIG, tmp_path / CONFIG.name)
    save_settings(path, {"midi.velocity_hard_db": -3.5})
    lines = zip(CONFIG.read_text().splitlines(), path.read_text().splitlines(), strict=True)
    assert [new for old, new in lines if new != old] == ["velocity_hard_db = -3.5"]


def test_a_take_opens_whole():
    messages = read_midi(TAKE)
    assert keys(messages) == RIFF_KEYS
    assert_left_at_rest(messages)


def test_the_same_playing_gives_the_same_take_beside_the_old_one(tmp_path):
    old = shutil.copyfile(TAKE, tmp_path / TAKE.name)
    played = kept("take.json")
    greeting = [bytes.fromhex(message) for message in played["greeting"]]
    recorder = TakeRecorder(RecordConfig(directory=str(tmp_path)), greeting, print)
    recorder.put([(seconds, bytes.fromhex(message)) for seconds, message in played["messages"]])
    recorder.close()
    (new,) = tmp_path.glob("take-*.mid")
    assert read_midi(new) == read_midi(TAKE)
    assert old.read_bytes() == TAKE.read_bytes()
