"""A recording in memory, and curves that have a value for each of its frames."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import soxr
from numpy.typing import NDArray

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.errors import MidiconvError
from midiconv.files.sample_file import read_sample

Audio = NDArray[np.float32]

SILENT_PEAK = 1e-4
# Longer than a low note's period, so that the level does not ripple.
LEVEL_WINDOW_S = 0.04
# What is this far below the loudest moment does not count as sounding.
SOUNDING_DB = 30.0


@dataclass(frozen=True)
class Sound:
    audio: Audio  # (samples, channels)
    rate: int
    path: Path  # where it came from

    @property
    def seconds(self) -> float:
        return len(self.audio) / self.rate

    @property
    def times(self) -> Series:
        """Of each sample."""
        return np.arange(len(self.audio)) / self.rate

    @property
    def frame_times(self) -> Series:
        return np.arange(int(self.seconds * FRAME_RATE_HZ) + 1) / FRAME_RATE_HZ

    @property
    def loudest_channel(self) -> Audio:
        """A mix of spaced microphones would cancel some partials."""
        channel: Audio = self.audio[:, np.einsum("ij,ij->j", self.audio, self.audio).argmax()]
        return channel

    def levels_db(self, window_s: float = LEVEL_WINDOW_S) -> Series:
        """The RMS level about each frame."""
        power = np.square(self.audio - self.audio.mean(axis=0), dtype=np.float64).mean(axis=1)
        summed = np.r_[0, np.cumsum(power)]
        first, last = (
            np.clip(((self.frame_times + side) * self.rate).astype(int), 0, len(power))
            for side in (-window_s / 2, window_s / 2)
        )
        return np.asarray(
            10 * np.log10((summed[last] - summed[first]) / (window_s * self.rate) + 1e-12)
        )

    def sounding_level_db(self) -> float:
        levels = self.levels_db()
        return float(10 * np.log10(np.mean(10 ** (levels[is_sounding(levels)] / 10))))

    def holding(self, audio: NDArray[np.floating]) -> Self:
        return replace(self, audio=audio.astype(np.float32, copy=False))

    def at_rate(self, rate: int) -> Self:
        if rate == self.rate:
            return self
        return replace(self, audio=soxr.resample(self.audio, self.rate, rate, "VHQ"), rate=rate)


def load(path: Path) -> Sound:
    audio, rate = read_sample(path)
    if not len(audio) or np.ptp(audio, axis=0).max() < 2 * SILENT_PEAK:
        raise MidiconvError(f"{path} is silent. Leave it out, or export it again.")
    return Sound(audio, rate, path)


def is_sounding(levels_db: Series) -> NDArray[np.bool_]:
    sounding: NDArray[np.bool_] = levels_db > levels_db.max() - SOUNDING_DB
    return sounding


def blurred(values: NDArray[np.inexact], frames: float) -> NDArray[np.inexact]:
    """Along the first axis, through a Hann window this long, with nothing beyond the ends."""
    half = max(round(frames / 2), 1)
    window = np.hanning(2 * half + 1) / half
    return np.apply_along_axis(lambda row: np.convolve(row, window)[half:-half], 0, values)


def smoothed(values: Series, frames: float, weights: Series | None = None) -> Series:
    """A running weighted mean."""
    weights = np.ones(len(values)) if weights is None else weights + 1e-12 * weights.max()
    return np.real(blurred(values * weights, frames) / blurred(weights, frames))


def ramp(times: Series, start: float, end: float) -> Series:
    """From 0 at `start` to 1 at `end`, with no corners."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((times - start) / (end - start), 0, 1))
