"""One note at a time, out of all that sound: the newest pluck, or the root of a strum."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.chords.grid import LOWEST_KEY
from midiconv.tracking.chords.keys import Keys, sounding_at
from midiconv.tracking.chords.voices import NOBODY, Voice
from midiconv.tracking.events import END, START, UPDATE

# Strings plucked closer together than this are one strum, and it plays one note.
STRUM_GAP_MS = 45
# A low string is known later than a high one. While one is this likely, the choice waits, for
# this long at most.
LIKELY = 0.3
MOST_WAIT_MS = 25
# The other strings of a power chord are a fifth and an octave above its root.
ROOT_STEPS = (7, 12)
# A ghost has been found out by this age.
GHOST_MS = 150


class Solo:
    playing: int  # the voice that is heard, or NOBODY
    latest: Report  # what was last said of it
    chosen: int  # the voice that is about to be, or NOBODY
    start: Report  # of that voice
    passed_over: int  # another voice of the same strum, or NOBODY
    spare: Report  # the start of that one
    last_pluck: int  # when it was played
    last_played: int
    unordered: bool  # as in an outbox


@kernel
def post_solo(
    solo: Solo, keys: Keys, voices: Sequence[Voice], reports: list[Report], written: int
) -> int:
    """As `post`, with only the reports of one voice at a time, as string 0."""
    for index in range(len(voices)):
        outbox = voices[index].outbox
        for slot in range(outbox.count):
            entry = outbox.second if slot else outbox.first
            if entry.kind == START:
                _consider(solo, keys, entry, outbox.samples_per_ms)
            elif entry.kind == END and index == solo.chosen:
                solo.chosen = NOBODY
            elif index == solo.playing and (entry.kind == END or solo.chosen == NOBODY):
                written = _say(solo, entry, outbox.now, reports, written)
        outbox.count = 0
    if solo.playing == solo.chosen == NOBODY:
        _fall_back(solo, voices)
    if solo.chosen == NOBODY:
        return written
    outbox = voices[solo.chosen].outbox
    may_wait = outbox.now - solo.start.time < MOST_WAIT_MS * outbox.samples_per_ms
    if may_wait and not solo.start.legato and _is_lower_coming(keys, solo.start.semitone):
        return written
    if solo.playing != NOBODY:
        end = solo.latest
        end.kind, end.played, end.legato = END, solo.start.played, solo.start.legato
        written = _say(solo, end, outbox.now, reports, written)
    solo.chosen = NOBODY
    return _say(solo, solo.start, outbox.now, reports, written)


@kernel
def _consider(solo: Solo, keys: Keys, start: Report, samples_per_ms: float) -> None:
    in_a_strum = start.played - solo.last_pluck < STRUM_GAP_MS * samples_per_ms
    if not in_a_strum:
        solo.passed_over = NOBODY
    solo.last_pluck = max(solo.last_pluck, start.played)
    if solo.chosen != NOBODY:
        takes_over = start.semitone < solo.start.semitone or start.string == solo.chosen
    elif solo.playing == NOBODY or not in_a_strum:
        takes_over = True
    else:
        was_misheard = sounding_at(keys, solo.latest.pitch) < 0.5
        takes_over = was_misheard or solo.latest.semitone - start.semitone in ROOT_STEPS
    if takes_over and solo.chosen != NOBODY:
        solo.passed_over, solo.spare = solo.chosen, solo.start
    elif not takes_over and (solo.passed_over == NOBODY or start.semitone < solo.spare.semitone):
        solo.passed_over, solo.spare = start.string, start
    if takes_over:
        solo.chosen, solo.start = start.string, start


@kernel
def _fall_back(solo: Solo, voices: Sequence[Voice]) -> None:
    """If the note that was taken from a strum turns out a ghost, take another."""
    if solo.passed_over != NOBODY:
        note = voices[solo.passed_over].note
        if note.sounding and note.semitone == solo.spare.semitone and note.age_ms < GHOST_MS:
            solo.chosen, solo.start = solo.passed_over, solo.spare
        solo.passed_over = NOBODY


@kernel
def _is_lower_coming(keys: Keys, semitone: int) -> bool:
    for key in range(semitone - LOWEST_KEY - 2):
        if keys.struck[key] > LIKELY and not keys.answered[key]:
            return True
    return False


@kernel
def _say(solo: Solo, entry: Report, now: int, reports: list[Report], written: int) -> int:
    if entry.kind != UPDATE:
        solo.playing = entry.string if entry.kind == START else NOBODY
    solo.last_played = max(0 if solo.unordered else solo.last_played, entry.played)
    solo.latest = entry
    reports[written] = entry
    said = reports[written]
    said.string, said.time, said.played = 0, now, solo.last_played
    return written + 1
