"""Stage 2, notice: something has happened to the string.

A pluck makes the level jump, above all that of the highest partials, which are the first to die
in a ringing note. A hammer-on or a pull-off may not, but it breaks the periodicity: the residue
that is left after cancelling the ringing period jumps instead. Either only opens a search, so a
false alarm costs time and plays no note.
"""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period, rms
from midiconv.dsp.history import History, highest, past, push, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.listener import Listener, peak_of
from midiconv.tracking.scale import Scale

RISE_MS = 2
LEVEL_JUMP = 1.8
EDGE_JUMP = 2.0
RESIDUE_JUMP = 1.8
MIN_RESIDUE = 0.15
RESIDUE_MEMORY_MS = 12
MIN_LEVEL_MEMORY_MS = 5
OTHERS_MS = 14
OTHERS_BACK_MS = 4


class Onsets:
    residue: Annotated[Samples, 1024]
    residue_peaks: History  # one a hop


@kernel
def cancel_ringing(onsets: Onsets, ear: Listener, scale: Scale, period: float) -> None:
    """Call once a hop, with the period that is ringing, or 0 if none is."""
    if period == 0:
        push(onsets.residue_peaks, past(ear.bright_peaks, 0))
        return
    residue = onsets.residue[: scale.hop]
    cancel_period(recent(ear.bright, scale.hop + int(period) + 3, 0), period, 1.0, residue)
    push(onsets.residue_peaks, peak_of(residue))


@kernel
def level_of_others(onsets: Onsets, ear: Listener, scale: Scale, period: float) -> float:
    """The level, just before now, of whatever does not repeat with this period."""
    residue = onsets.residue[: OTHERS_MS * scale.hop]
    wave = recent(ear.bright, len(residue) + int(period) + 3, OTHERS_BACK_MS * scale.hop)
    cancel_period(wave, period, 1.0, residue)
    return rms(residue)


@kernel
def level_jumped(ear: Listener, memory_ms: int) -> bool:
    memory_ms = max(memory_ms, MIN_LEVEL_MEMORY_MS)
    return _jumped(ear.bright_peaks, LEVEL_JUMP, memory_ms) or _jumped(
        ear.edge_peaks, EDGE_JUMP, memory_ms
    )


@kernel
def periodicity_broke(onsets: Onsets, ear: Listener, memory_ms: int) -> bool:
    audible = past(onsets.residue_peaks, 0) > MIN_RESIDUE * highest(ear.bright_peaks, memory_ms, 0)
    return audible and _jumped(
        onsets.residue_peaks, RESIDUE_JUMP, max(memory_ms, RESIDUE_MEMORY_MS)
    )


@kernel
def _jumped(peaks: History, ratio: float, memory_ms: int) -> bool:
    now = past(peaks, 0)
    return now > ratio * past(peaks, RISE_MS) and now > ratio * highest(peaks, memory_ms, RISE_MS)
