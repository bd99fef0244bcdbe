"""Revising a line of single notes once the next ones are known, for files.

The trackers may date a start before what they have already said of the note before it. Here the
events are held for HOLD_MS, put in order, and rid of notes that were only the way to another.
"""

from collections import deque
from collections.abc import Iterable

from midiconv.dsp.decibels import decibels
from midiconv.tracking.bacf.attack import LONGEST_ATTACK_MS
from midiconv.tracking.bacf.levels import DOUBLED
from midiconv.tracking.events import END, START, UPDATE, NoteEvent

HOLD_MS = 250
# No ear tells the pitch of a string in less time. Nor is a swell over within the hold.
GHOST_MS = 35
# A note no longer than an attack, before one this many times as long, led into it. In a fast run
# or a trill the notes are of one length.
LONGER = 1.5
# It lay a fret away, as a sharp or a flat attack does, or this far if the finger slid on.
SLUR_SEMITONES = 2
# A note this much softer than the next was the touch of the pick.
TOUCH_DB = decibels(DOUBLED)


class Revision:
    def __init__(self, sample_rate: int) -> None:
        self._samples_per_ms = sample_rate / 1000
        self._held: deque[NoteEvent] = deque()
        self._last_played = 0  # of the events given out

    def take(self, events: Iterable[NoteEvent], now: float) -> list[NoteEvent]:
        """Take all events up to `now`, in samples, and give those that are final."""
        ready: list[NoteEvent] = []
        for event in events:
            self._release(event.time, ready)
            if event.kind == START:
                self._make_room(event.played)
            self._held.append(event)
        self._release(now, ready)
        return ready

    def _make_room(self, onset: int) -> None:
        """What was said of the old note after a new one's onset was about the new one."""
        held = self._held
        if held and held[-1].kind == END:
            end = held.pop()
            while held and held[-1].kind == UPDATE and held[-1].played > onset:
                held.pop()
            held.append(_dated(end, min(end.played, onset)))

    def _release(self, now: float, ready: list[NoteEvent]) -> None:
        held, until = self._held, now - HOLD_MS * self._samples_per_ms
        while held and held[0].time < until:
            if held[0].kind == START and self._drop_first_note():
                continue
            event = held.popleft()
            if event.played < self._last_played:
                event = _dated(event, self._last_played)
            self._last_played = event.played
            ready.append(event)

    def _drop_first_note(self) -> bool:
        """Gives whether it was dropped."""
        held = self._held
        marks = [index for index, event in enumerate(held) if event.kind != UPDATE][:4]
        if len(marks) < 2:
            return False
        start, end, *rest = (held[index] for index in marks)
        length_ms = self._ms_between(start, end)
        if rest and self._leads_into(start, length_ms, *rest):
            after = rest[0]
            if not start.legato and after.level_db - start.level_db < TOUCH_DB:  # it was the pluck
                after = start._replace(time=after.time, semitone=after.semitone, pitch=after.pitch)
            held[marks[2]] = after._replace(legato=start.legato)
        elif (length_ms >= GHOST_MS and not start.swelled) or start.legato or end.legato:
            return False
        for _ in range(marks[1] + 1):
            held.popleft()
        return True

    def _leads_into(
        self, start: NoteEvent, length_ms: float, after: NoteEvent, its_end: NoteEvent | None = None
    ) -> bool:
        if self._ms_between(start, after) > LONGEST_ATTACK_MS:
            return False
        if its_end and self._ms_between(after, its_end) < LONGER * length_ms:
            return False
        reach = SLUR_SEMITONES if after.legato else 1
        is_near = 0 < abs(after.semitone - start.semitone) <= reach
        return is_near or after.level_db - start.level_db >= TOUCH_DB

    def _ms_between(self, first: NoteEvent, second: NoteEvent) -> float:
        return (second.played - first.played) / self._samples_per_ms


def _dated(event: NoteEvent, played: int) -> NoteEvent:
    """As `_replace`, which is slow and leaves a tuple in the interpreter's pool at every call."""
    kind, string, time, _, *rest = event
    return NoteEvent._make((kind, string, time, played, *rest))
