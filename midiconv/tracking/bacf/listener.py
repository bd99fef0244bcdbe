"""Stage 1, listen: from input samples to the views of the string that the other stages read.

The input is resampled to the working rate and kept three ways. `bright` favours the overtones,
which tell a note from its octave and from the thump of the body. `smooth` favours the first few
harmonics, which survive fret buzz and are the ones in tune. The two bitstreams feed the BACF.
"""

import math

from midiconv.dsp.bitstream import Bitstream, append_bits
from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import peak_of
from midiconv.dsp.filters import Biquad, filter_sample, tune_high_pass, tune_low_pass
from midiconv.dsp.history import History, highest, push, recent
from midiconv.dsp.records import Samples
from midiconv.dsp.resampler import BIAS, Resampler, resample, set_up_resampler
from midiconv.tracking.bacf.scale import HOPS_PER_SECOND, Scale, hops_in

# As a share of the working rate: low enough that nothing folds back and notches stay wide.
BANDWIDTH = 0.22
# Corners as multiples of the lowest frequency in range.
RUMBLE_CORNER = 0.6
BRIGHT_CORNER = 20.0
# With so low a Q the poles lie far apart, and the slope below the corner is 6 dB an octave.
BRIGHT_Q = 0.1
# The bit triggers' envelope lasts long enough to span any period.
ENVELOPE_PERIODS = 10


class Listener:
    resampler: Resampler
    rumble: Biquad
    brighten: Biquad
    soften: Biquad
    bright: History
    smooth: History
    peaks: History  # of the whole wave, one a hop
    bright_peaks: History
    edge_peaks: History  # of the changes in `bright`, which are mostly the pick's
    envelope_decay: float
    above: Bitstream
    below: Bitstream


def set_up_listener(ear: Listener, scale: Scale, sample_rate: int) -> None:
    rate = scale.hop * HOPS_PER_SECOND
    lowest_hz, highest_hz = rate / scale.longest, rate / scale.shortest
    set_up_resampler(ear.resampler, sample_rate, rate, BANDWIDTH * rate)
    tune_high_pass(ear.rumble, RUMBLE_CORNER * lowest_hz, rate, q=0.5)
    corner_hz = min(BRIGHT_CORNER * lowest_hz, highest_hz)
    tune_high_pass(ear.brighten, BRIGHT_Q * corner_hz, rate, q=BRIGHT_Q)
    tune_low_pass(ear.soften, highest_hz, rate, q=0.6)
    ear.envelope_decay = math.exp(-scale.hop / (ENVELOPE_PERIODS * scale.longest))


@kernel
def listen(ear: Listener, scale: Scale, samples: Samples) -> tuple[int, bool]:
    """Take samples until a hop is complete. Gives the number taken, and whether one is."""
    taken, complete = resample(ear.resampler, samples, scale.hop)
    if complete:
        _keep(ear, ear.resampler.hop[: scale.hop])
        _close_hop(ear, scale)
    return taken, complete


@kernel
def _keep(ear: Listener, hop: Samples) -> None:
    peak = 0.0
    for sample in hop:
        wave = filter_sample(ear.rumble, float(sample)) + BIAS
        push(ear.bright, filter_sample(ear.brighten, wave) + BIAS)
        push(ear.smooth, filter_sample(ear.soften, wave))
        peak = max(peak, abs(wave))
    push(ear.peaks, peak)


@kernel
def _close_hop(ear: Listener, scale: Scale) -> None:
    push(ear.bright_peaks, peak_of(recent(ear.bright, scale.hop, 0)))
    push(ear.edge_peaks, _steepest(recent(ear.bright, scale.hop + 1, 0)))
    hop = recent(ear.smooth, scale.hop, 0)
    append_bits(ear.above, hop, 1.0, ear.envelope_decay)
    append_bits(ear.below, hop, -1.0, ear.envelope_decay)


@kernel
def _steepest(wave: Samples) -> float:
    peak = 0.0
    for i in range(1, len(wave)):
        peak = max(peak, abs(wave[i] - wave[i - 1]))
    return peak


@kernel
def level(ear: Listener, scale: Scale, period: float, back_ms: int) -> float:
    """The peak over one whole period, which is steady however pulse-like the wave is."""
    return highest(ear.peaks, hops_in(scale, period) + 1, back_ms)
