import pytest

from midiconv import MidiconvError
from midiconv.atomic import write_atomically


def test_an_interrupted_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "take.mid"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), write_atomically(path, overwrite=True) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b"old"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "take.mid"
    with pytest.raises(MidiconvError, match="--force"), write_atomically(path, overwrite=False):
        path.write_bytes(b"theirs")
    assert path.read_bytes() == b"theirs"


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    with write_atomically(tmp_path / "link", overwrite=True) as file:
        file.write(b"new")
    assert (tmp_path / "real").read_bytes() == b"new"


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("file/a", "not a folder")])
def test_an_impossible_place_is_named(name, cause, tmp_path):
    (tmp_path / "file").touch()
    with (
        pytest.raises(MidiconvError, match=cause),
        write_atomically(tmp_path / name, overwrite=True),
    ):
        pytest.fail("nothing may be written")
