import mido
import pytest

from midiconv.files.midi_writer import MidiFileWriter
from midiconv.midi.protocol import note_on
from tests.support.takes import keys, read_midi


def write(path, times, tempo=120):
    with path.open("wb") as file:
        writer = MidiFileWriter(file, "take", tempo)
        for seconds in times:
            writer.add(seconds, note_on(0, 60, 100))
        writer.flush()
    return [message.time for message in read_midi(path)]


@pytest.mark.parametrize("tempo", [4, 33.3, 60, 119, 120, 187.5, 1000])
def test_timing_is_finer_than_a_millisecond_and_does_not_drift(tempo, tmp_path):
    times = [0.0123 + 7.20071 * step for step in range(1000)]
    assert write(tmp_path / "a.mid", times, tempo) == pytest.approx(times, abs=0.0003)
    (stored,) = (m.tempo for m in mido.MidiFile(tmp_path / "a.mid") if m.type == "set_tempo")
    assert mido.tempo2bpm(stored) == pytest.approx(tempo, rel=1e-5)


def test_a_rest_longer_than_one_delta_time_keeps_its_length(tmp_path):
    assert write(tmp_path / "a.mid", [1, 40_000], 1000) == pytest.approx([1, 40_000], abs=0.001)


def test_time_never_runs_backwards(tmp_path):
    assert write(tmp_path / "a.mid", [2, 1, 3]) == pytest.approx([2, 2, 3])


def test_the_file_is_valid_after_every_flush(tmp_path):
    path = tmp_path / "a.mid"
    with path.open("wb") as file:
        writer = MidiFileWriter(file, "take")
        for count in range(1, 4):
            writer.add(count, note_on(0, 60, 100))
            writer.flush()
            assert keys(read_midi(path)) == [60] * count
