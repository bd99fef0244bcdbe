"""A classic detector in the daemon, between real JACK ports."""

from midiconv.demo.string import Pluck, render
from tests.support.command import midiconv
from tests.support.live import stop
from tests.support.takes import RATE, assert_left_at_rest, keys


def test_a_preset_changes_the_detector(jack_server, guitar, recorder, tmp_path):
    path = tmp_path / "detectors.toml"
    path.write_text('[tracking]\ndetector = "yin"\n[presets.spectral.tracking]\ndetector = "fft"\n')
    pluck = render([Pluck(0.1, 0.3, 57)], RATE)  # whose second partial is the strongest
    daemon = jack_server.start_daemon("--config", str(path))
    recorder.connect("midiconv:midiconv", "recorder:midi")
    guitar.play(pluck)
    assert midiconv("preset", "spectral").returncode == 0
    guitar.play(pluck)
    stop(daemon)
    assert keys(recorder.messages) == [57, 69]
    assert_left_at_rest(recorder.messages)
