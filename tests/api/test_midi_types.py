import mido
import numpy as np
import pytest
import soundfile

from midiconv import convert_file, load_config
from midiconv.demo.string import Pluck, render
from tests.support.command import midiconv
from tests.support.takes import RATE, keys, read_midi


def test_each_string_has_a_named_track_that_plays_as_type_0_does(tmp_path):
    source = tmp_path / "take.wav"
    strings = [render([Pluck(0.1, 0.4, key)], RATE) for key in (67, 60)]
    soundfile.write(source, np.column_stack(strings), RATE)
    assert midiconv("convert", source, "--channel", "1,2", "--midi-type", 1).returncode == 0
    file = mido.MidiFile(tmp_path / "take.mid")
    assert file.type == 1
    tracks = [(track.name, keys(track)) for track in file.tracks]
    assert tracks == [("take", []), ("String 1 (E4)", [67]), ("String 2 (B3)", [60])]

    config = load_config(overrides={"audio.channel": "1,2"})
    plain = convert_file(source, tmp_path / "plain.mid", config=config).path
    assert mido.MidiFile(plain).type == 0
    ours, theirs = (sorted(read_midi(p), key=lambda m: m.channel) for p in (file.filename, plain))
    assert [m.bytes() for m in ours] == [m.bytes() for m in theirs]
    assert [m.time for m in ours] == pytest.approx([m.time for m in theirs])


def test_an_interruption_leaves_no_file(riff_file):
    def interrupt(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        convert_file(riff_file, midi_type=1, progress=interrupt)
    assert list(riff_file.parent.iterdir()) == [riff_file]
