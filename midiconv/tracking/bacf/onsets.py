"""Stage 2, notice: something has happened to the string.

A pluck makes the level jump, above all that of the highest partials, which are the first to die
in a ringing note. A hammer-on or a pull-off may not, but it breaks the periodicity: the residue
that is left after cancelling the ringing period jumps instead. Either only opens a search, so a
false alarm costs time and plays no note.
"""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period, peak_of, rms
from midiconv.dsp.correlogram import MAX_HOP
from midiconv.dsp.history import History, highest, past, push, recent
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.scale import Scale

# An attack takes a moment to build, so the newest hops are left out of what it is compared with.
RISE_MS = 2
# A free string never gains level this fast, not even beating against another.
JUMP = 1.85
# A smaller residue than this share of the wave comes from ordinary vibrato and decay.
MIN_RESIDUE = 0.15
# An attack is its own onset for the first time, and disturbs the periodicity for the second.
ATTACK_BUILD_MS = 4
DISTURBED_MS = 12
# The pick rests on the string, and damps it, for about this long.
DIP_MS = 15


class Onsets:
    residue: Annotated[Samples, DIP_MS * MAX_HOP]
    residue_peaks: History  # one a hop


@kernel
def cancel_ringing(onsets: Onsets, ear: Listener, scale: Scale, period: float) -> None:
    """Call once a hop, with the period that is ringing, or 0 if none is."""
    if period == 0:
        push(onsets.residue_peaks, past(ear.bright_peaks, 0))
        return
    residue = onsets.residue[: scale.hop]
    cancel_period(recent(ear.bright, scale.hop + int(period) + 3, 0), period, residue)
    push(onsets.residue_peaks, peak_of(residue))


@kernel
def level_jumped(ear: Listener, memory_ms: int) -> bool:
    """`memory_ms` must span a period of whatever rings, or its own pulses would be jumps."""
    return _jumped(ear.bright_peaks, memory_ms) or _jumped(ear.edge_peaks, memory_ms)


@kernel
def edge_jump(ear: Listener, memory_ms: int) -> float:
    """By what ratio the highest partials have just risen."""
    usual = highest(ear.edge_peaks, memory_ms, RISE_MS)
    return past(ear.edge_peaks, 0) / (usual + 1e-9)


@kernel
def periodicity_broke(onsets: Onsets, ear: Listener, memory_ms: int) -> bool:
    residue = onsets.residue_peaks
    jumped = _jumped(residue, max(memory_ms, DISTURBED_MS))
    return jumped and past(residue, 0) > MIN_RESIDUE * highest(ear.bright_peaks, memory_ms, 0)


@kernel
def others_before(onsets: Onsets, ear: Listener, scale: Scale, period: float) -> float:
    """The level before this onset of what did not have this period."""
    residue = onsets.residue[: DIP_MS * scale.hop]
    wave = recent(ear.bright, len(residue) + int(period) + 3, ATTACK_BUILD_MS * scale.hop)
    cancel_period(wave, period, residue)
    return rms(residue)


@kernel
def _jumped(peaks: History, memory_ms: int) -> bool:
    most = past(peaks, 0) / JUMP
    return past(peaks, RISE_MS) < most and highest(peaks, memory_ms, RISE_MS) < most
