"""Two simulated clocks, with callbacks that come late by chance."""

import numpy as np
import pytest

from midiconv.devices.portaudio.bridge import ClockBridge

TONE_HZ, LEVEL, BLOCK = 440, 0.5, 256
JITTER_S = 0.001


def cross(seconds, ppm, in_rate=48_000, out_rate=48_000, writes=lambda _: True, tone_hz=TONE_HZ):
    """Gives the bridge, and what a device that runs `ppm` fast hears of a steady tone."""
    now, chance = [0.0], np.random.default_rng(1)
    bridge = ClockBridge(in_rate, out_rate, lambda: now[0])
    periods = (BLOCK / in_rate, BLOCK / out_rate / (1 + ppm / 1e6))
    counts = [int(seconds / period) for period in periods]
    calls = sorted(
        (index * periods[side] + late_s, side, index)
        for side in (0, 1)
        for index, late_s in enumerate(chance.uniform(0, JITTER_S, counts[side]))
    )
    heard = np.full((counts[1], BLOCK), np.nan, np.float32)
    for now[0], side, index in calls:
        if side:
            bridge.read(heard[index])
        elif writes(now[0]):
            frames = index * BLOCK + np.arange(BLOCK)
            bridge.write(LEVEL * np.sin(2 * np.pi * tone_hz * frames / in_rate))
    return bridge, heard.ravel()


def roughness(audio, rate):
    """How far any sample lies from the tone that the two before it predict."""
    turn = 2 * np.cos(2 * np.pi * TONE_HZ / rate)
    return np.abs(audio[2:] - turn * audio[1:-1] + audio[:-2]).max()


@pytest.mark.parametrize(
    ("seconds", "ppm", "in_rate", "out_rate"),
    [
        pytest.param(300, 300, 48_000, 48_000, marks=pytest.mark.slow),
        (60, -500, 48_000, 44_100),
        (60, 500, 44_100, 96_000),
    ],
)
def test_it_neither_drifts_nor_clicks(seconds, ppm, in_rate, out_rate):
    bridge, heard = cross(seconds, ppm, in_rate, out_rate)
    assert bridge.restarts == 0
    assert roughness(heard[out_rate // 10 :], out_rate) < 2e-4

    # The tone's phase against true time, in windows of a quarter second, gives the delay's changes.
    size = out_rate // 4
    starts = np.arange(20 * out_rate, len(heard) - size, size)
    turn = -2j * np.pi * TONE_HZ / out_rate / (1 + ppm / 1e6)
    probe = np.hanning(size) * np.exp(turn * np.arange(size))
    phases = np.unwrap([np.angle(heard[s : s + size] @ probe * np.exp(turn * s)) for s in starts])
    delay_s = phases / (2 * np.pi * TONE_HZ)
    assert np.ptp(delay_s) < 1e-4
    assert 1731 * np.abs(np.diff(delay_s)).max() / 0.25 < 0.1  # cents


def test_a_gap_is_silent_and_has_soft_edges():
    bridge, heard = cross(3, 200, writes=lambda now: not 1 < now < 2)
    assert not heard[50_000:96_000].any()
    assert heard[100_000:].max() == pytest.approx(LEVEL, abs=0.01)
    assert np.abs(np.diff(heard)).max() < 1.1 * LEVEL * 2 * np.pi * TONE_HZ / 48_000
    assert bridge.restarts == 1


def test_a_lower_rate_does_not_alias():
    _, heard = cross(1, 0, 96_000, 44_100, tone_hz=35_000)
    assert np.abs(heard[4_410:]).max() < LEVEL / 1000
