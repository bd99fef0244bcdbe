"""The inputs that imitate what players have reported of other converters."""

import mido
import pytest

from midiconv import convert_file, load_config
from tests.benchmarks.takes import CORPUS

REPORTS = CORPUS.with_name("reports")
pytestmark = pytest.mark.skipif(not REPORTS.is_dir(), reason=f"there is no {REPORTS}")


@pytest.mark.parametrize("timing", ["live", "played"])
@pytest.mark.parametrize(
    ("name", "settings", "keys"),
    [
        ("power-chord.flac", {}, [40, 45, 48]),
        ("double-stop.flac", {}, [55, 59, 64, 59]),
        ("swell.flac", {}, [57, 57]),
        ("hum-long-g2.flac", {"instrument": "bass"}, [43]),
        ("hard-pluck-key-below.flac", {}, [47]),
        ("slide-double-strike.flac", {"preset": "piano"}, list(range(64, 72))),
    ],
)
def test_it_plays_the_right_keys(name, settings, keys, timing, tmp_path):
    config = load_config(overrides=settings)
    midi = convert_file(REPORTS / name, tmp_path / "take.mid", config=config, timing=timing).path
    notes = [message for message in mido.MidiFile(midi) if message.type == "note_on"]
    assert [note.note for note in notes] == keys
    assert min(note.velocity for note in notes) >= (40 if name == "swell.flac" else 1)


def test_the_guitar_is_taken_and_not_the_click(tmp_path):
    conversion = convert_file(REPORTS / "click-on-right.flac", tmp_path / "take.mid")
    keys = [message.note for message in mido.MidiFile(conversion.path) if message.type == "note_on"]
    assert (conversion.channel, keys) == (1, [45, 48, 50, 52, 55, 57, 60, 57])
