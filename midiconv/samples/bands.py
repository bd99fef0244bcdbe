"""A short-time spectrum in which each harmonic has a band of its own, and can be turned."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from midiconv.analysis.series import Series
from midiconv.samples.notes import Note
from midiconv.samples.sound import Audio

Spectra = NDArray[np.complex64]

# A window of this many periods keeps each harmonic within its band.
PERIODS = 6
SHORTEST_WINDOW_S = 0.02
OVERLAP = 4


class Bands:
    """For `length` samples that begin at `at_s` on the note's clock."""

    def __init__(self, note: Note, rate: int, at_s: float, length: int) -> None:
        window_s = max(PERIODS / float(np.median(note.hz)), SHORTEST_WINDOW_S)
        hop = self._hop = 16 * int(np.ceil(window_s * rate / OVERLAP / 16))  # quick to transform
        self._taper = np.hanning(OVERLAP * hop + 1)[:-1].astype(np.float32)
        self._length = length
        self.step_s = hop / rate
        self.times = at_s + (np.arange(length // hop + OVERLAP + 1) - OVERLAP / 2) * self.step_s
        hz = np.interp(self.times, note.times, note.hz)
        bin_hz = np.fft.rfftfreq(OVERLAP * hop, 1 / rate)
        self._numbers = np.rint(bin_hz / hz[:, None]).astype(np.intp)  # by window and bin
        self.count = int(self._numbers.max()) + 1  # band 0 lies below the fundamental

    def spectra(self, wave: Audio) -> Spectra:
        size = len(self._taper)
        windows = sliding_window_view(np.pad(wave, size), size)[:: self._hop]
        return np.fft.rfft(windows * self._taper).astype(np.complex64, copy=False)

    def sums(self, values: NDArray[np.floating]) -> Series:
        """From windows and bins to windows and bands."""
        cells = self._numbers + self.count * np.arange(len(self.times))[:, None]
        sums = np.bincount(cells.ravel(), values.ravel(), self.count * len(self.times))
        return sums.reshape(-1, self.count).astype(np.float64)

    def turned(self, wave: Audio, angles: Series) -> Audio:
        """`angles` go by window and band. Where they are all 0, the wave stays exactly as it is."""
        changes = (np.exp(1j * angles) - 1).astype(np.complex64)
        spectra = self.spectra(wave) * np.take_along_axis(changes, self._numbers, axis=1)
        hop, taper = self._hop, self._taper
        pieces = (np.fft.irfft(spectra) * taper * hop / np.sum(taper**2)).reshape(-1, OVERLAP, hop)
        change = np.zeros((len(pieces) + OVERLAP - 1, hop), np.float32)
        for part in range(OVERLAP):
            change[part : part + len(pieces)] += pieces[:, part]
        return wave + change.ravel()[len(taper) :][: self._length]
