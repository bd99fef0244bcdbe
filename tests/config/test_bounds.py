import pytest

from midiconv import ConfigError, load_config
from midiconv.config.saving import save_settings
from tests.support.command import midiconv


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"#" * 1_000_001, "over 1 MB"),
        (b"a = " + b"[" * 9000, "nested"),
        (b"a = " + b"{a=" * 9000, "nested"),
        (b"a." * 400_000 + b"a = 1", "nested"),
        (b"a = " + b"1" * 9000, "too long"),
        *[
            (f'[audio]\ndevice = "{name}"'.encode(encoding), "old encoding")
            for name in ("マイク", "ソース", "音量表")
            for encoding in ("cp932", "euc-jp", "iso-2022-jp")
        ],
    ],
    ids=lambda value: str(value)[:30],
)
def test_loading_and_saving_name_the_cause(content, cause, tmp_path):
    path = tmp_path / "a.toml"
    path.write_bytes(content)
    for use in (load_config, lambda path: save_settings(path, {"midi.channel": 2})):
        with pytest.raises(ConfigError, match=cause):
            use(path)
    assert path.read_bytes() == content


def test_brackets_in_comments_and_text_are_no_nesting(tmp_path):
    (tmp_path / "a.toml").write_text(f'# {"[." * 99}\naudio.device = "{"[" * 99}"')
    assert load_config(tmp_path / "a.toml").audio.device == "[" * 99


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--config", "/dev/zero"], "over 1 MB"),
        (["--config", "/dev/stdin"], "over 1 MB"),
        (["--set", "a." * 9000 + "a=1"], "nested"),
    ],
)
def test_the_status_is_2(options, cause):
    result = midiconv("config", "show", *options, input="#" * 2_000_000)
    assert (result.returncode, cause in result.stderr) == (2, True)
