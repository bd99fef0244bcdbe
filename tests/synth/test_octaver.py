import numpy as np
import pytest
import soundfile

from midiconv.engine import Engine
from tests.benchmarks.takes import CORPUS, read_labels
from tests.synth.listening import RATE, heard, hertz, settings, strongest_pitch

MODES = ["gate", "invert"]
TAKES = sorted((CORPUS / "sustain").glob("*.flac"))
NO_CORPUS = pytest.mark.skip(reason="the corpus of real recordings is not beside this checkout")
WINDOW_S = 0.25


def octave_below(audio, mode, rate=RATE):
    return heard(audio, {"source": "octaver", "octaver": mode, "gain_db": 0}, rate=rate)


def string_whose_overtone_grows(pitch, overtone_phase):
    """The second harmonic starts 10 dB under the fundamental and ends 12 dB over it."""
    times = np.arange(3 * RATE) / RATE
    phase = 2 * np.pi * hertz(pitch) * times
    wave = 0.2 * np.exp(-0.85 * times) * np.sin(phase) + 0.063 * np.sin(2 * phase + overtone_phase)
    return np.concatenate([np.zeros(RATE // 10), wave])


@pytest.mark.parametrize("overtone_phase", np.arange(4) * np.pi / 2)
@pytest.mark.parametrize("pitch", [40, 55.3, 76])
@pytest.mark.parametrize("mode", MODES)
def test_keeps_its_octave_and_phase_while_the_second_harmonic_grows(mode, pitch, overtone_phase):
    out = octave_below(string_whose_overtone_grows(pitch, overtone_phase), mode)
    turned = out * np.exp(-1j * np.pi * hertz(pitch) * np.arange(len(out)) / RATE)
    size, phases = round(WINDOW_S * RATE), []
    for start in range(RATE // 3, len(out) - size, size // 2):
        assert strongest_pitch(out[start : start + size]) == pytest.approx(pitch - 12, abs=0.05)
        phases.append(np.angle(turned[start : start + size] @ np.hanning(size)))
    assert np.ptp(np.unwrap(phases)) < np.pi / 2


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "take", TAKES or [pytest.param(None, marks=NO_CORPUS)], ids=lambda take: take and take.stem
)
def test_stays_an_octave_below_through_a_real_decay(take, mode):
    """Past the label's end the string sinks into hum, and only the tracked pitch is known."""
    audio, rate = soundfile.read(take, dtype="float32")
    label, size = read_labels(take)[0], round(WINDOW_S * rate)
    tracker = Engine(settings(), rate).tracker
    events = tracker.process(audio) + tracker.finish()
    times, pitches = np.array([(event.time, event.pitch) for event in events]).T
    assert times[0] / rate < label.onset_s + 0.05
    assert times[-1] / rate > label.offset_s
    out = octave_below(audio, mode, rate)
    for start in range(int(times[0]), int(times[-1]) - size, size // 2):
        tracked = np.median(pitches[(start <= times) & (times < start + size)])
        string = label.pitch if start / rate < label.offset_s else tracked
        octave = strongest_pitch(out[start : start + size], rate)
        assert octave == pytest.approx(string - 12, abs=0.5)
