"""A plucked electric string, by additive synthesis, for the demo and for tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

# Where the string is plucked and where the pickup sits, as shares of its length. Each silences
# the partials that have a node there.
PLUCK_POSITION = 0.19
PICKUP_POSITION = 0.15
PICKUP_CUTOFF_HZ = 3_500
MAX_PARTIALS = 24
# Stiffness stretches partial n sharp by a share of about STIFFNESS * n**2 / 2.
STIFFNESS = 2e-5
# Nepers a second: every partial loses the first, and the second for each kilohertz.
DECAY_PER_S = 0.9
DECAY_PER_S_PER_KHZ = 2.5
ATTACK_S = 0.001
# A hand on the string brings it down by 60 dB in this time.
MUTE_S = 0.03
HAMMER_S = 0.002
# From one string to the next, in an unhurried stroke.
STRUM_STEP_S = 0.012


@dataclass(frozen=True)
class Move:
    """The fretting hand takes the note to `pitch`, starting `at_s` after the pluck.

    With the default `over_s` it is a hammer-on or a pull-off; a longer one is a bend.
    """

    at_s: float
    pitch: float
    over_s: float = HAMMER_S


@dataclass(frozen=True)
class Pluck:
    """One pluck, muted after `length_s`. Pitches are MIDI keys, with fractions."""

    start_s: float
    length_s: float
    pitch: float
    level_db: float = -14.0  # of the peak, below full scale
    moves: tuple[Move, ...] = ()  # in order of time
    vibrato_cents: float = 0.0  # from centre to peak
    vibrato_hz: float = 5.5

    def contour(self, times: Signal) -> Signal:
        """The pitch at each time after the pluck."""
        pitch = self.pitch + self.vibrato_cents / 100 * np.sin(2 * np.pi * self.vibrato_hz * times)
        reached = self.pitch
        for move in self.moves:
            pitch += (move.pitch - reached) * _ease((times - move.at_s) / move.over_s)
            reached = move.pitch
        return pitch


def strum(start_s: float, length_s: float, keys: Sequence[int], level_db: float) -> list[Pluck]:
    """One stroke across the strings, in the order of `keys`. They are muted together."""
    delays_s = (STRUM_STEP_S * index for index in range(len(keys)))
    return [
        Pluck(start_s + delay_s, length_s - delay_s, key, level_db)
        for key, delay_s in zip(keys, delays_s, strict=True)
    ]


def render(
    plucks: Sequence[Pluck],
    sample_rate: int,
    *,
    tail_s: float = 0.2,
    concert_pitch_hz: float = 440.0,
) -> NDArray[np.float32]:
    """The plucks as mono audio, which ends `tail_s` after the last one has died."""
    end_s = max((pluck.start_s + pluck.length_s + MUTE_S for pluck in plucks), default=0.0)
    audio = np.zeros(round((end_s + tail_s) * sample_rate), np.float32)
    for pluck in plucks:
        wave = _vibrate(pluck, sample_rate, concert_pitch_hz)
        span = audio[round(pluck.start_s * sample_rate) :][: len(wave)]
        span += wave[: len(span)]
    return audio


def _vibrate(pluck: Pluck, sample_rate: int, concert_pitch_hz: float) -> Signal:
    times = np.arange(round((pluck.length_s + MUTE_S) * sample_rate)) / sample_rate
    frequency = concert_pitch_hz * 2 ** ((pluck.contour(times) - 69) / 12)
    phase = 2 * np.pi * np.cumsum(frequency) / sample_rate  # unbroken through every move
    wave = np.zeros(len(times))
    for number in range(1, MAX_PARTIALS + 1):
        ratio = number * np.sqrt((1 + STIFFNESS * number**2) / (1 + STIFFNESS))
        if ratio * frequency.max() >= sample_rate / 2:
            break
        partial_hz = ratio * frequency[0]
        decay = DECAY_PER_S + DECAY_PER_S_PER_KHZ * partial_hz / 1e3
        wave += _strength(number, partial_hz) * np.exp(-decay * times) * np.sin(ratio * phase)
    muted_s = np.maximum(0, times - pluck.length_s)
    wave *= _ease(times / ATTACK_S) * 1e-3 ** (muted_s / MUTE_S)
    return wave * float(10 ** (pluck.level_db / 20) / np.abs(wave).max())


def _strength(number: int, partial_hz: float) -> float:
    """A pickup senses the string's speed, in which the partials of a pluck fall as 1/n."""
    shape = np.sin(number * np.pi * PLUCK_POSITION) * np.sin(number * np.pi * PICKUP_POSITION)
    return float(shape / number / np.hypot(1, (partial_hz / PICKUP_CUTOFF_HZ) ** 2))


def _ease(share: Signal) -> Signal:
    """A smooth step from 0 to 1."""
    step: Signal = (1 - np.cos(np.pi * np.clip(share, 0, 1))) / 2
    return step
