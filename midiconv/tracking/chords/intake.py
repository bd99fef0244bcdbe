"""From input samples to the wave at the working rate, a frame at a time."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.filters import (
    BUTTERWORTH_4_QS,
    Biquad,
    filter_sample,
    tune_high_pass,
    tune_low_pass,
)
from midiconv.dsp.history import History, push
from midiconv.dsp.records import Samples
from midiconv.tracking.chords.grid import HOP, RATE, TOP_HZ

RUMBLE_HZ = 45
# Tilts the spectrum up from 400 Hz, so that strong low partials do not leak over weak high ones.
EMPHASIS = 0.85
# Keeps the filters out of denormal numbers, which are slow, in digital silence.
BIAS = 1e-12
# Anything louder is not audio, and would overflow the sums.
MAX_SAMPLE = 100.0


class Intake:
    anti_alias_1: Biquad
    anti_alias_2: Biquad
    rumble: Biquad
    step: float  # input samples per working sample
    due: float  # input samples until the next working sample
    previous: float
    latest: float
    unemphasised: float
    filled: int  # working samples in the frame so far
    peak: float
    wave: History
    peaks: History  # before the emphasis, one a frame


def set_up_intake(intake: Intake, sample_rate: int, concert_pitch_hz: float) -> None:
    """The working rate follows the concert pitch, so the network always hears A at 440 Hz."""
    stretch = concert_pitch_hz / 440
    bandwidth_hz = min(TOP_HZ * stretch, 0.45 * sample_rate)
    tune_low_pass(intake.anti_alias_1, bandwidth_hz, sample_rate, BUTTERWORTH_4_QS[0])
    tune_low_pass(intake.anti_alias_2, bandwidth_hz, sample_rate, BUTTERWORTH_4_QS[1])
    tune_high_pass(intake.rumble, RUMBLE_HZ, RATE)
    intake.step = intake.due = sample_rate / (RATE * stretch)


@kernel
def take_in(intake: Intake, samples: Samples) -> tuple[int, bool]:
    """Take samples until a frame is complete. Gives the number taken, and whether one is."""
    taken = 0
    while intake.filled < HOP:
        if intake.due <= 0:
            _keep(intake, intake.latest + intake.due * (intake.latest - intake.previous))
            intake.due += intake.step
        elif taken < len(samples):
            sample = samples[taken] if abs(samples[taken]) < MAX_SAMPLE else intake.latest
            smoothed = filter_sample(intake.anti_alias_1, sample + BIAS)
            intake.previous = intake.latest
            intake.latest = filter_sample(intake.anti_alias_2, smoothed)
            intake.due -= 1
            taken += 1
        else:
            return taken, False
    push(intake.peaks, intake.peak)
    intake.peak, intake.filled = 0.0, 0
    return taken, True


@kernel
def _keep(intake: Intake, sample: float) -> None:
    wave = filter_sample(intake.rumble, sample) + BIAS
    push(intake.wave, wave - EMPHASIS * intake.unemphasised)
    intake.unemphasised = wave
    intake.peak = max(intake.peak, abs(wave))
    intake.filled += 1
