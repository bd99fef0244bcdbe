"""Bowed notes to work on, and ways to measure them that share nothing with the product."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from midiconv.samples.sound import Sound
from tests.support.strings import hertz
from tests.support.takes import CORPUS

RATE = 44_100
THIRDS_HZ = 1000 * 2 ** (np.arange(-15, 13) / 3)
RECORDED = CORPUS.with_name("samples")
needs_recordings = pytest.mark.skipif(not RECORDED.is_dir(), reason=f"there is no {RECORDED}")


def _wander(rng, times, per_s):
    knots = np.arange(-1, times[-1] * per_s + 2)
    values = rng.standard_normal(len(knots))
    return sum(v * np.sinc(times * per_s - k) for k, v in zip(knots, values, strict=True))


def bowed(pitch, seconds=3.5, *, force=0.5, seed=0, lead_s=0.1, vibrato=0, decay=0, rate=RATE):
    """More force is louder and brighter. The pitch wanders, and so does each harmonic's phase."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * rate)) / rate
    coarse = np.linspace(0, seconds, round(100 * seconds))

    def wander(per_s):
        return np.interp(times, coarse, _wander(rng, coarse, per_s))

    cents = 4 * wander(2) + vibrato * np.sin(2 * np.pi * 5.5 * times)
    phase = 2 * np.pi * np.cumsum(hertz(pitch + cents / 100)) / rate
    wave = 0.02 * rng.standard_normal(len(times))
    for n in range(1, min(12, int(0.45 * rate / hertz(pitch))) + 1):
        wave += n ** (2 * force - 2.5) * np.sin(n * phase + rng.uniform(0, 7) + 0.4 * wander(1))
    shape = np.clip(times / 0.03, 0, 1) * np.clip((seconds - times) / 0.08, 0, 1)
    wave *= 0.25 * 10 ** (force - 1) * shape * np.exp(-decay * times)
    return np.pad(wave, (round(lead_s * rate), round(0.2 * rate)))


def sound(audio, rate=RATE):
    return Sound(audio.reshape(len(audio), -1).astype(np.float32), rate, Path("tone.wav"))


def saved(path, audio, rate=RATE):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, audio, rate, subtype="PCM_24")
    return path


def between(audio, start_s, end_s, rate=RATE):
    return np.ravel(audio[round(start_s * rate) : round(end_s * rate)])


def harmonic(audio, hz, start_s=0.6, end_s=3.0, rate=RATE):
    """Its complex amplitude every 10 ms."""
    window = np.hanning(round(0.08 * rate))
    turned = np.ravel(audio) * np.exp(-2j * np.pi * hz * np.arange(len(audio)) / rate)
    firsts = (np.arange(start_s, end_s, 0.01) * rate).astype(int) - len(window) // 2
    return np.array([turned[first:][: len(window)] @ window for first in firsts]) / window.sum()


def swing_db(first, second, hz, **span):
    a, b = harmonic(first, hz, **span), harmonic(second, hz, **span)
    return np.ptp(np.percentile(20 * np.log10(np.abs(a / abs(a) + b / abs(b))), [5, 95]))


def band_db(audio, low_hz, high_hz, rate=RATE):
    wave = np.ravel(audio)
    power = np.abs(np.fft.rfft(wave * np.hanning(len(wave)))) ** 2 / len(wave) ** 2
    hz = np.fft.rfftfreq(len(wave), 1 / rate)
    return 10 * np.log10(power[(hz >= low_hz) & (hz < high_hz)].sum())


def _thirds():
    return [(hz / 2 ** (1 / 6), hz * 2 ** (1 / 6)) for hz in THIRDS_HZ]


def analyser_db(audio):
    """Each third of an octave, through a Butterworth filter."""
    filters = (signal.butter(3, band, "bandpass", fs=RATE, output="sos") for band in _thirds())
    return 20 * np.log10([signal.sosfilt(each, np.ravel(audio)).std() for each in filters])


def hard_thirds_db(audio):
    """Each third of an octave between hard edges, over the stretches in which it sounds."""
    starts_s = np.arange(0, len(audio) / RATE - 0.2, 0.1)
    parts = [between(audio, at_s, at_s + 0.2) for at_s in starts_s]
    least = max(part.std() for part in parts) / 30
    levels = np.array(
        [[band_db(part, *band) for band in _thirds()] for part in parts if part.std() > least]
    )
    return 10 * np.log10(np.mean(10 ** (levels / 10), axis=0))


def harmonics_db(audio, hz, count=8):
    return np.array([band_db(audio, (n - 0.5) * hz, (n + 0.5) * hz) for n in range(1, count + 1)])


def cents_off(audio, pitch, start_s, end_s, span_s=0.2):
    """Of the fundamental, in each span."""
    fundamental = harmonic(audio, hertz(pitch), start_s, end_s)
    assert np.abs(fundamental).min() > 1e-6, "silence has no pitch"
    phase = np.unwrap(np.angle(fundamental))
    step = round(span_s / 0.01)
    return 1200 * np.log2(1 + (phase[step:] - phase[:-step]) / (2 * np.pi * span_s * hertz(pitch)))


def period_cents_off(audio, pitch, start_s, end_s):
    """Of the whole wave, by the autocorrelation of each 200 ms."""
    finer, found = 16, []
    lags = np.arange(
        int(0.97 * finer * RATE / hertz(pitch)), int(1.03 * finer * RATE / hertz(pitch))
    )
    for at_s in np.arange(start_s, end_s - 0.2, 0.1):
        wave = between(audio, at_s, at_s + 0.2)
        taper = np.hanning(len(wave))
        own, tapers = (
            np.fft.irfft(np.abs(np.fft.rfft(each, 1 << 14)) ** 2, finer << 14)[lags]
            for each in (wave * taper, taper)
        )
        top = int(np.argmax(own / tapers))
        a, b, c = (own / tapers)[top - 1 : top + 2]
        found.append(finer * RATE / (lags[top] + (a - c) / (2 * (a - 2 * b + c))))
    return 1200 * np.log2(np.array(found) / hertz(pitch))


def roughest(audio):
    """A click shows in the high differences of the wave."""
    return np.abs(np.diff(np.ravel(audio), 4)).max()
