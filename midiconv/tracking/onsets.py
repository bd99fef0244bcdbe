"""Stage 2, notice: something has happened to the string.

A pluck makes the level jump. A hammer-on, a pull-off or a soft pluck over a ringing note may
not, but it breaks the periodicity: the residue that is left after cancelling the ringing period
jumps instead. Either only opens a search, so a false alarm costs time and plays no note.
"""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period
from midiconv.dsp.history import History, highest, past, push, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.listener import Listener, peak_of
from midiconv.tracking.scale import MAX_HOP, Scale, hops_in

# An attack takes a moment to build, so the newest hops are left out of what it is compared with.
RISE_MS = 2
# A free string never gains level this fast, not even beating against another.
LEVEL_JUMP = 1.8
RESIDUE_JUMP = 1.8
# A smaller residue than this share of the wave comes from ordinary vibrato and decay.
MIN_RESIDUE = 0.15
# The residue of a steady note is noise, whose peaks need this long to show themselves.
RESIDUE_MEMORY_MS = 12
MIN_LEVEL_MEMORY_MS = 5


class Onsets:
    residue: Annotated[Samples, MAX_HOP]
    residue_peaks: History  # one a hop


@kernel
def level_jumped(ear: Listener, scale: Scale, period: float) -> bool:
    memory_ms = max(hops_in(scale, period) + 1, MIN_LEVEL_MEMORY_MS)
    return past(ear.bright_peaks, 0) > LEVEL_JUMP * highest(ear.bright_peaks, memory_ms, RISE_MS)


@kernel
def periodicity_broke(onsets: Onsets, ear: Listener, scale: Scale, period: float) -> bool:
    """Call once a hop, with the period that is ringing, or 0 if none is."""
    if period == 0:
        push(onsets.residue_peaks, past(ear.bright_peaks, 0))
        return False
    residue = onsets.residue[: scale.hop]
    cancel_period(recent(ear.bright, scale.hop + int(period) + 3, 0), period, 1.0, residue)
    peak = peak_of(residue)
    push(onsets.residue_peaks, peak)
    period_ms = hops_in(scale, period) + 1
    if peak < MIN_RESIDUE * highest(ear.bright_peaks, period_ms, 0):
        return False
    memory_ms = max(period_ms, RESIDUE_MEMORY_MS)
    return peak > RESIDUE_JUMP * highest(onsets.residue_peaks, memory_ms, RISE_MS)
