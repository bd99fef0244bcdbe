"""Audio to test with, and reading the results."""

from pathlib import Path

import mido
import pytest

RATE = 48_000
RIFF_KEYS = [45, 48, 50, 52, 55, 57, 62, 60, 57]
CORPUS = Path(__file__).parents[3] / "shared" / "corpus"


def corpus_take(name):
    path = CORPUS / name
    if not path.exists():
        pytest.skip("the corpus of real recordings is not beside this checkout")
    return path


def keys(messages):
    return [message.note for message in messages if message.type == "note_on"]


def read_midi(path):
    """A file's messages, dated in seconds from its start."""
    now, messages = 0.0, []
    for message in mido.MidiFile(path):
        now += message.time
        if not message.is_meta:
            messages.append(message.copy(time=now))
    return messages


def assert_left_at_rest(messages):
    """Each note-on is followed by its own note-off, and the bend ends at the centre."""
    sounding, bend = None, 0
    for message in messages:
        if message.type == "note_on":
            assert sounding is None
            assert message.velocity > 0
            sounding = message.note
        elif message.type == "note_off":
            assert message.note == sounding
            sounding = None
        elif message.type == "pitchwheel":
            bend = message.pitch
    assert sounding is None
    assert bend == 0
