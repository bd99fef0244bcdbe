"""Peak, clipping, noise and hum of a whole take. The last two are heard between its notes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from midiconv.analysis import hum, levels
from midiconv.analysis.recording import Recording
from midiconv.analysis.series import Flags, Series, runs
from midiconv.analysis.tracked import Passage
from midiconv.dsp.decibels import decibels

WINDOWS_PER_BATCH = 400
# A stage that overloads ahead of the converter flattens the wave below full scale. A round peak
# spends as long within the top 0.5% as in the next 1.5%; a flat one spends far longer.
FLAT_TOP = 0.995
SHOULDER = 0.98
FLAT_TOP_RATIO = 4
# Fewer samples than this can be one peak that happens to be flat.
LEAST_FLAT_SAMPLES = 20
# The pick scrapes before a note, and the string is still dying after its end.
NOTE_MARGIN_S = 0.05
# A pause is as quiet as the quietest tenth of the time between notes, give or take noise's spread.
QUIETEST_PERCENTILE = 10
PAUSE_SPREAD_DB = 10.0
LEAST_PAUSE_S = 0.1
# Less than this cannot part 50 Hz from 60 Hz.
LEAST_PAUSE_FOR_HUM_S = 0.25
# The mains keeps its phase for about this long, so pauses within it can be heard as one.
HUM_SPAN_S = 8.0


class Background(NamedTuple):
    peak_db: float
    clipped_samples: int
    clipped_s: list[tuple[float, float]]  # the start and end of each stretch
    noise_floor_db: float | None  # None if the playing never pauses
    hum: hum.Hum | None
    hum_checked: bool


def measure_background(recording: Recording, notes: Sequence[Passage]) -> Background:
    size = round(levels.FLOOR_WINDOW_S * recording.sample_rate)
    window_s = size / recording.sample_rate
    peaks, clipped = _survey(recording, size)
    pauses = _pauses(peaks, notes, window_s)
    noise_db = None
    if pauses.sum() * window_s >= LEAST_PAUSE_S:
        noise = float(np.percentile(peaks[pauses], levels.FLOOR_PERCENTILE))
        noise_db = decibels(noise, levels.SILENCE_DB)
    first, kept = _most_pauses(pauses, round(HUM_SPAN_S / window_s))
    hum_checked = bool(kept.sum() * window_s >= LEAST_PAUSE_FOR_HUM_S)
    return Background(
        peak_db=decibels(float(peaks.max(initial=0)), levels.SILENCE_DB),
        clipped_samples=int(clipped.sum()),
        clipped_s=[(start * window_s, end * window_s) for start, end in runs(clipped > 0)],
        noise_floor_db=noise_db,
        hum=_hum(recording, first * size, np.repeat(kept, size)) if hum_checked else None,
        hum_checked=hum_checked,
    )


def _batches(recording: Recording, size: int) -> Iterator[levels.Audio]:
    for first in range(0, len(recording.audio), size * WINDOWS_PER_BATCH):
        yield recording.audio[first : first + size * WINDOWS_PER_BATCH]


def _ceiling(recording: Recording, size: int) -> float:
    """The level at which the wave is cut flat: full scale, unless it shows a lower one."""
    top = max((float(np.abs(batch).max()) for batch in _batches(recording, size)), default=0.0)
    flat, near = (
        sum(np.count_nonzero(np.abs(batch) >= share * top) for batch in _batches(recording, size))
        for share in (FLAT_TOP, SHOULDER)
    )
    is_flat = near > flat >= max(LEAST_FLAT_SAMPLES, FLAT_TOP_RATIO * (near - flat))
    return min(FLAT_TOP * top, levels.FULL_SCALE) if is_flat else levels.FULL_SCALE


def _survey(recording: Recording, size: int) -> tuple[Series, Series]:
    """Each window's peak without the offset, and how many of its samples are clipped."""
    peaks, clipped, ceiling = [np.zeros(0)], [np.zeros(0)], _ceiling(recording, size)
    for batch in _batches(recording, size):
        starts = np.arange(0, len(batch), size)
        centred = batch - batch.mean(axis=0, dtype=np.float64)
        if len(starts) > 1:  # loud notes are lopsided, and would lend their mean to the pauses
            means = np.add.reduceat(batch, starts, dtype=np.float64)[:-1] / size
            centred = batch - np.median(means, axis=0)
        peaks.append(np.maximum.reduceat(np.abs(centred).max(axis=1), starts))
        clipped.append(np.add.reduceat((np.abs(batch) >= ceiling).sum(axis=1), starts))
    return np.concatenate(peaks), np.concatenate(clipped)


def _pauses(peaks: Series, notes: Sequence[Passage], window_s: float) -> Flags:
    free = np.ones(len(peaks), bool)
    for note in notes:
        first = max(0, int((note.onset_s - NOTE_MARGIN_S) / window_s))
        free[first : int((note.end_s + NOTE_MARGIN_S) / window_s) + 1] = False
    if not free.any():
        return free
    # The noise cannot be louder than the ends of the notes. Gaps that are, hold missed playing.
    groups = (peaks[free], peaks[~free])
    quietest = min(np.percentile(group, QUIETEST_PERCENTILE) for group in groups if len(group))
    return free & (peaks <= quietest * 10 ** (PAUSE_SPREAD_DB / 20))


def _most_pauses(pauses: Flags, span: int) -> tuple[int, Flags]:
    if len(pauses) <= span:
        return 0, pauses
    counts = np.cumsum(np.concatenate([[0], pauses]))
    first = int((counts[span:] - counts[:-span]).argmax())
    return first, pauses[first : first + span]


def _hum(recording: Recording, first: int, kept: Flags) -> hum.Hum | None:
    """The notes are silenced rather than cut out, so that the hum keeps its phase."""
    wave = recording.samples(first, len(kept))
    # The padding brings pauses at either end out from under the edges of the window.
    padding = max(len(kept) // 2, round(hum.MIN_SECONDS * recording.sample_rate / 2))
    silence = np.pad(np.where(kept, wave - wave[kept].mean(), 0), padding)
    found = hum.find_hum(silence, recording.sample_rate)
    if found is None:
        return None
    window = np.hanning(len(silence))
    share = float(window[np.pad(kept, padding)].sum() / window.sum())
    return found._replace(level_db=found.level_db - decibels(share, levels.SILENCE_DB))
