import errno
from pathlib import Path

import pytest

from midiconv import MidiconvError
from midiconv.atomic import write_atomically, write_together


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


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("before", [{}, {"a": b"old a"}, {"a": b"old a", "b": b"old b"}])
@pytest.mark.parametrize("refused", ["a", "b", None])
def test_files_written_together_all_appear_or_none(
    refused, before, has_links, tmp_path, monkeypatch
):
    def replace(source, target, usual=Path.replace):
        if source.suffix == ".part" and target.name == refused:
            raise OSError(errno.EIO, "Input/output error")
        return usual(source, target)

    def no_link(*_):
        raise PermissionError

    def write():
        with write_together([tmp_path / "a", tmp_path / "b"], overwrite=True) as files:
            for file in files:
                file.write(b"new")

    for name, data in before.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.setattr(Path, "replace", replace)
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", no_link)
    if refused:
        with pytest.raises(MidiconvError, match=f"{refused}: input/output error"):
            write()
    else:
        write()
    assert contents(tmp_path) == (before if refused else {"a": b"new", "b": b"new"})
