"""The last moments of a live input, and the tone that is in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from midiconv.analysis.frequency import WINDOW_S, frequency_hz
from midiconv.config.schema import Config
from midiconv.config.strings import tracker_settings
from midiconv.dsp.decibels import decibels

# Longer than the lowest period, so that the level does not flutter.
LEVEL_S = 0.1


@dataclass(frozen=True)
class Tone:
    hz: float | None  # None if the input is quiet or has no single pitch
    level_db: float  # the recent peak
    channel: int  # from 1


def inputs_of(config: Config, channels: int) -> list[int]:
    """The inputs, from 1, on which the instrument may be."""
    channel = config.audio.channel
    if isinstance(channel, tuple):
        return list(channel)
    return [channel] if channel else list(range(1, channels + 1))


def note_range(config: Config) -> tuple[int, int]:
    """The instrument's lowest and highest note, over all its strings."""
    strings = tracker_settings(config).strings
    return min(s.lowest_semitone for s in strings), max(s.highest_semitone for s in strings)


class RecentAudio:
    """A ring that the audio thread fills and another thread measures, with no lock.

    It is three windows long, so the writer is far from what is being read.
    """

    def __init__(self, sample_rate: int, channels: int) -> None:
        self.sample_rate = sample_rate
        self.channels = channels
        self.frames = 0  # written so far
        self._window = round(WINDOW_S * sample_rate)
        self._ring = np.zeros((3 * self._window, channels), np.float32)

    @property
    def is_full(self) -> bool:
        """Whether there is enough audio to measure."""
        return self.frames >= self._window

    def push(self, block: NDArray[np.float32], _after_gap: bool = False) -> None:
        ring, count = self._ring, len(block)
        start = self.frames % len(ring)
        room = len(ring) - start
        if count <= room:
            ring[start : start + count] = block
        else:
            ring[start:] = block[:room]
            ring[: count - room] = block[room:]
        self.frames += count

    def tone(self, inputs: Sequence[int], gate_db: float) -> Tone:
        """What the loudest of `inputs` plays. One that is below the gate has no pitch."""
        end = self.frames
        audio = self._ring.take(np.arange(end - self._window, end) % len(self._ring), axis=0)
        waves = {number: audio[:, number - 1].astype(np.float64) for number in inputs}
        for wave in waves.values():
            wave[~np.isfinite(wave)] = 0
        channel = max(waves, key=lambda number: float(waves[number].std()))
        wave = waves[channel]
        newest = wave[-round(LEVEL_S * self.sample_rate) :]
        peak = float(np.abs(newest - newest.mean()).max())
        level_db = decibels(peak)
        hz = frequency_hz(wave, self.sample_rate) if level_db > gate_db else None
        return Tone(hz, level_db, channel)
