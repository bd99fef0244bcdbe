"""Following single partials, by turning each down to 0 Hz and keeping what is left there."""

import numpy as np
from numpy.typing import NDArray

from midiconv.analysis.series import FRAME_RATE_HZ, Series
from midiconv.samples.periods import RATE
from midiconv.samples.sound import Audio, blurred

HOP = round(RATE / FRAME_RATE_HZ)
# A window of this many periods shuts out the neighbouring partials.
PERIODS = 4
SHORTEST_WINDOW_S = 0.03


def partials(
    wave: Audio, first: int, hz: Series, count: int, window_s: float = SHORTEST_WINDOW_S
) -> NDArray[np.complex128]:
    """Amplitude and phase, by frame and partial, against multiples of `hz`.

    `wave` is at RATE, and `hz` has a value for each frame from `first` on.
    """
    frames = np.arange(-1, len(hz))
    places = (first + frames[:, None]) * HOP + np.arange(HOP)
    blocks = wave[np.clip(places, 0, len(wave) - 1)] * ((places >= 0) & (places < len(wave)))
    steps = np.interp(places.ravel() / HOP - first, frames[1:], hz) / RATE
    turn = np.exp(-2j * np.pi * np.cumsum(steps)).reshape(blocks.shape)
    rising = np.arange(HOP) / HOP  # a triangle about each frame folds back less than a box
    turned, columns = blocks.astype(np.complex128), []
    for _ in range(max(min(count, int(RATE / 2 / hz.max())), 1)):
        turned *= turn
        columns.append((turned[:-1] * rising + turned[1:] * (1 - rising)).sum(axis=1) / HOP)
    length = max(PERIODS / float(np.median(hz)), window_s) * FRAME_RATE_HZ
    return np.asarray(blurred(np.stack(columns, axis=1), length), np.complex128)
