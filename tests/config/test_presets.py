import pytest

from midiconv import ConfigError, load_config
from midiconv.config.changing import with_setting
from midiconv.config.presets import choose_preset
from midiconv.scales import parse_scale
from tests.support.command import midiconv

RICH = """
preset = "Solo"
[audio]
channel = [6, 5, 4, 3, 2, 1]
[midi]
transpose = 2
scale = "f# Minor Pentatonic"
[[midi.zones]]
Highest_Note = "b2"
channel = 9
[controllers]
envelope = "Pressure"
[[control.map]]
cc = 11
setting = "midi.transpose"
high = 12
[presets.SOLO]
midi.transpose = 12
midi.mode = "glide"
[presets.piano.midi]
channel = 3
"""


@pytest.fixture
def load(tmp_path):
    def load(text, **overrides):
        (tmp_path / "a.toml").write_text(text)
        return load_config(tmp_path / "a.toml", overrides)

    return load


def test_a_preset_lies_between_the_file_and_the_flags(load):
    config = load(RICH, **{"midi.mode": "bend"})
    assert (config.preset, config.midi.transpose, config.midi.mode) == ("solo", 12, "bend")
    assert choose_preset(config, "Default").midi.transpose == 2


def test_a_table_adds_to_a_built_in_preset(load):
    piano = choose_preset(choose_preset(load(RICH), "lead"), "piano").midi
    assert (piano.mode, piano.channel, piano.transpose) == ("chromatic", 3, 2)


def test_mpe_defaults_to_its_own_bend_range(load):
    assert load("midi.mpe = true").midi.bend_range == 48
    assert load("midi.mpe = true\nmidi.bend_range = 24").midi.bend_range == 24


def test_what_config_show_prints_loads_as_the_same_settings(load, tmp_path):
    config = load(RICH)
    shown = load(midiconv("config", "show", "--config", tmp_path / "a.toml").stdout)
    assert shown.model_copy(update={"presets": {}}) == config.presets["solo"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preset = 'pianno'", 'There is no preset "pianno". Did you mean "piano"?'),
        ("control.programs = ['lead', 'x']", 'There is no preset "x".'),
        ("[presets.a]\nmidi.mod = 1", "[presets.a]: midi.mod is not a setting. Did you mean"),
        ("[presets.a]\nmidi.mode = 'glid'", '[presets.a]: midi.mode cannot be "glid".'),
        ("[presets.a]\npreset = 'lead'", "cannot hold or choose another"),
        ("[presets]\nmode = 'glide'", "needs a preset's name"),
        ("midi.scale = 'A minor pentatnic'", 'Did you mean "a minor pentatonic"?'),
        ("controllers.envelope = 6", "not 6, 38"),
        ("[[midi.zones]]\nchanel = 2", "table 1: chanel is not a setting"),
        ("[[midi.zones]]\nchannel = 17", "table 1: channel cannot be 17"),
        ("[[midi.zones]]\nlowest_note = 60\nhighest_note = 50", "must not be above"),
        ("midi.zones = [3]", "a list of [[midi.zones]] tables"),
        ("[[control.map]]\ncc = 1", "setting is missing"),
        ("[[control.map]]\ncc = 1\nsetting = 'midi.transpos'", "Did you mean midi.transpose?"),
        ("[[control.map]]\ncc = 1\nsetting = 'midi.transpose'\nlow = -99", "from -48 to 48"),
        ("audio.channel = [1, 1]", "a list of different ones"),
        ("audio.channel = [1, 2, 3, 4, 5, 6, 7]", "more strings than tracking.tuning"),
        ("audio.channel = [1, 2, 3]\nmidi.channel = 15", "too high for 3 strings"),
        ("tracking.tuning = ['E4', 'H3']", "a list of open strings"),
    ],
)
def test_a_mistake_is_named(text, message, load):
    with pytest.raises(ConfigError) as raised:
        load(text)
    assert message in str(raised.value)


def test_a_controller_moves_a_setting_but_never_out_of_order():
    config = load_config()
    assert with_setting(config, "midi.transpose", 0.5, 0, 12).midi.transpose == 6
    assert with_setting(config, "midi.dead_zone_cents", 1).midi.dead_zone_cents == 50
    assert with_setting(config, "midi.velocity_soft_db", 1) is config


def test_a_scale_snaps_to_its_nearest_key():
    scale = parse_scale("A minor pentatonic")
    assert [scale.snap(key) for key in range(57, 66)] == [57, 57, 60, 60, 60, 62, 62, 64, 64]
    assert parse_scale("b flat  MAJOR") == parse_scale("A# ionian")


def test_mpe_sends_pressure_and_timbre_unless_they_are_turned_off(load):
    controllers = load("midi.mpe = true\ncontrollers.brightness = 'off'").controllers
    assert (controllers.envelope, controllers.brightness) == ("pressure", None)
