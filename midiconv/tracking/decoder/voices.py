"""The notes that sound, one to a voice, and the reports on them."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.reports import Note, Outbox, Report
from midiconv.tracking.events import END

NOBODY = -1


class Voice:
    note: Note
    outbox: Outbox
    still_ms: float  # for which the network has not heard it
    first_peak: float  # of the input, when the network started the note
    strongest: float  # the largest that its partials have been
    follows_period: bool  # the period tracker has hold of it


@kernel
def count_sounding(voices: Sequence[Voice]) -> int:
    count = 0
    for index in range(len(voices)):
        count += voices[index].note.sounding
    return count


@kernel
def voice_at(voices: Sequence[Voice], pitch: float, reach: float) -> int:
    """The sounding voice that is nearest to a pitch and within reach of it, or NOBODY."""
    nearest = NOBODY
    for index in range(len(voices)):
        note = voices[index].note
        if note.sounding and abs(note.pitch - pitch) < reach:
            nearest, reach = index, abs(note.pitch - pitch)
    return nearest


@kernel
def voice_on(voices: Sequence[Voice], semitone: int) -> int:
    """The sounding voice whose note began on a key, however it has been bent, or NOBODY."""
    for index in range(len(voices)):
        if voices[index].note.sounding and voices[index].note.semitone == semitone:
            return index
    return NOBODY


@kernel
def set_clock(voices: Sequence[Voice], now: int) -> None:
    for index in range(len(voices)):
        voices[index].outbox.now = now


@kernel
def post(voices: Sequence[Voice], reports: list[Report], written: int) -> int:
    """Empty the outboxes into `reports`, ends first. Gives the new number of reports."""
    for ends in (True, False):
        for index in range(len(voices)):
            outbox = voices[index].outbox
            for slot in range(outbox.count):
                entry = outbox.second if slot else outbox.first
                if (entry.kind == END) == ends:
                    reports[written] = entry
                    written += 1
    for index in range(len(voices)):
        voices[index].outbox.count = 0
    return written
