import pytest

from midiconv import load_config
from tests.support.command import midiconv


def test_init_writes_the_users_file_and_keeps_an_existing_one(config_home):
    path = config_home / "midiconv" / "midiconv.toml"
    assert midiconv("config", "init").stdout == f"Wrote {path}\n"
    assert midiconv("config", "check").stdout == f"{path} is valid.\n"
    path.write_text("midi.channel = 5")
    assert midiconv("config", "init").returncode == 1
    assert f"# from {path}" in midiconv("config", "show").stdout
    assert midiconv("config", "init", "--force").returncode == 0
    assert load_config(path).midi.channel == 1


def test_show_prints_a_file_that_loads_to_the_same_settings(tmp_path):
    flags = ["--instrument", "Bass", "--device", 'a "b"', "--set", "midi.port='7'", "--channel", 2]
    (tmp_path / "shown.toml").write_text(midiconv("config", "show", *flags).stdout)
    same = {"instrument": "bass", "audio.device": 'a "b"', "midi.port": "7", "audio.channel": 2}
    assert load_config(tmp_path / "shown.toml") == load_config(overrides=same)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("config check absent.toml", "Cannot read the configuration absent.toml"),
        ("config show --set midi.channel", "write KEY=VALUE"),
        ("run --set midi.chanel=2", "--set: midi.chanel is not a setting"),
        ("convert a.wav --instrument base", '--instrument: instrument cannot be "base"'),
        ("convert a.wav b.wav -o c.mid", "use only --out-dir"),
        ("convert a.wav --tempo nan", "from 4 to 1000"),
    ],
)
def test_bad_usage_exits_with_2(arguments, message, tmp_path):
    result = midiconv(*arguments.split(), cwd=tmp_path)
    assert result.returncode == 2
    assert message in result.stderr
