import pytest

from midiconv.notes import note_name, parse_note


@pytest.mark.parametrize(
    ("name", "key"),
    [("C4", 60), ("e2", 40), ("F#3", 54), ("Bb1", 34), ("bb1", 34), ("b0", 23), (" E♭2 ", 39)],
)
def test_names_are_read_in_any_case(name, key):
    assert parse_note(name) == key


def test_every_key_has_a_name_that_reads_back():
    assert [parse_note(note_name(key)) for key in range(128)] == list(range(128))
