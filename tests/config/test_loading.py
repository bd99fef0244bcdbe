import re

import pytest
import tomli

from midiconv import Config, ConfigError, load_config
from midiconv.config.layers import make_layer
from midiconv.config.profiles import PROFILES
from midiconv.config.schema import SETTINGS
from midiconv.package_data import shipped_file

SAMPLE = '# Zoë\ninstrument = "Bass"\n[Tracking]\nlowest_note = "e1"\n[midi]\nport = "Flûte"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", overrides=None):
        (tmp_path / "pi.toml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "pi.toml", overrides)

    return load


def test_the_shipped_file_shows_every_setting_at_its_default(load):
    text = shipped_file("config/midiconv.toml").read_text()
    uncommented = re.sub(r"^#(?=\w)", "", text, flags=re.MULTILINE)
    assert load(text) == load(uncommented) == load_config()
    assert load_config().model_copy(update={"presets": {}}) == Config()
    assert list(make_layer("", tomli.loads(uncommented)).settings) == list(SETTINGS)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_files_load_however_they_were_saved(encoding, newline, load):
    config = load(SAMPLE.replace("\n", newline), encoding)
    assert (config.instrument, config.tracking.lowest_note) == ("bass", 28)
    assert config.midi.port == "Flûte"


def test_a_code_page_passes_in_a_comment_but_is_not_guessed_in_a_value(load):
    assert load(SAMPLE.replace("û", "u"), "cp1252").midi.port == "Flute"
    with pytest.raises(ConfigError, match=r"(?i)midi\.port has letters .* Save it as UTF-8"):
        load(SAMPLE, "cp1252")


def test_overrides_beat_the_file_which_beats_the_profile(load):
    config = load(SAMPLE, overrides={"midi.port": "mine"})
    assert (config.tracking.lowest_note, config.tracking.highest_note) == (28, 67)
    assert config.midi.port == "mine"


@pytest.mark.parametrize("name", PROFILES)
def test_every_profile_spans_at_least_three_octaves(name):
    tracking = load_config(overrides={"instrument": name}).tracking
    assert tracking.highest_note - tracking.lowest_note >= 36


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[midi]\nbend_rang = 2", "midi.bend_rang is not a setting. Did you mean midi.bend_range?"),
        ("bend_range = 2", "Did you mean midi.bend_range?"),
        ('[midi]\ninstrument = "bass"', "instrument goes above the first [section]"),
        ("[traking]\nresponse = 'fast'", "Did you mean tracking.response?"),
        ("[nonsense]", "The top level takes instrument, preset, [audio], [tracking], [midi], "),
        ("midi = 3", "midi is a section"),
        ("midi.channel = 0", "midi.channel cannot be 0. It must be a whole number from 1 to 16."),
        ("midi.channel = true", "midi.channel cannot be true"),
        ("midi.channel = 1.5", "midi.channel cannot be 1.5"),
        ("midi.channel = {a = 1}", "midi.channel cannot be"),
        ("midi.channel = 1\nmidi.Channel = 2", "midi.channel is given twice"),
        ("audio.channel = 'left'", 'It must be "auto" or a whole number from 1 to 64, or a list'),
        ("tracking.concert_pitch_hz = nan", "It must be a number from 380 to 500."),
        ("tracking.lowest_note = 'H2'", "It must be a note from A0 to C8"),
        ("tracking.response = 'carefull'", 'fast, balanced, careful. Did you mean "careful"?'),
        ("instrument = 'gitar'", 'Did you mean "guitar"?'),
        ("tracking.lowest_note = 'C7'", 'must be below tracking.highest_note ("E6", from the guit'),
        ("tracking.gate_open_db = -80", "must be below tracking.gate_open_db (-80.0, from"),
        ("\ninstrument = bass", "line 2: invalid value in `instrument = bass`. Put text in quotes"),
        ("instrument = \u201cbass\u201d", "Use straight quotes"),
        ("tracking.concert_pitch_hz = 441,5", "decimal point"),
        ("RIFF\x01\x02\x03", "this is not text"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_the_way_out(text, message, load):
    with pytest.raises(ConfigError) as raised:
        load(text)
    assert message in str(raised.value)
    assert "pi.toml" in str(raised.value)


def test_all_mistakes_are_reported_at_once(load):
    with pytest.raises(ConfigError) as raised:
        load("[midi]\nchanel = 1\nchannel = 17\nbend_range = 0")
    assert len(str(raised.value).splitlines()) == 3


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(ConfigError, match=r"absent\.toml: no such file"):
        load_config(tmp_path / "absent.toml")
