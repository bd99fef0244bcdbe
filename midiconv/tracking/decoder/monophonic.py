"""One note at a time, out of all that sound: the newest pluck, or the root of a strum."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.decoder.activations import DOUBT, PERIOD_FIRST_MS, Activations, sounding_at
from midiconv.tracking.decoder.voices import NOBODY, Voice
from midiconv.tracking.events import END, START, UPDATE
from midiconv.tracking.network.grid import SETTLED_MS

# The other strings of a power chord are a fifth and an octave above its root.
ROOT_STEPS = (7, 12)


class Monophonic:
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
def post_one_voice(
    line: Monophonic,
    activations: Activations,
    voices: Sequence[Voice],
    reports: list[Report],
    written: int,
) -> int:
    """As `post`, with only the reports of one voice at a time, as string 0."""
    for index in range(len(voices)):
        outbox = voices[index].outbox
        for slot in range(outbox.count):
            entry = outbox.second if slot else outbox.first
            if entry.kind == START:
                _consider(line, activations, entry, outbox.samples_per_ms)
            elif entry.kind == END and index == line.chosen:
                line.chosen = NOBODY
            elif index == line.playing and (entry.kind == END or line.chosen == NOBODY):
                written = _say(line, entry, outbox.now, reports, written)
        outbox.count = 0
    if line.playing == line.chosen == NOBODY:
        _fall_back(line, voices)
    if line.chosen == NOBODY:
        return written
    outbox = voices[line.chosen].outbox
    # A low string is known later than a high one.
    may_wait = outbox.now - line.start.time < PERIOD_FIRST_MS * outbox.samples_per_ms
    if may_wait and not line.start.legato and _is_lower_coming(activations, line.start.semitone):
        return written
    if line.playing != NOBODY:
        end = line.latest
        end.kind, end.played, end.legato = END, line.start.played, line.start.legato
        written = _say(line, end, outbox.now, reports, written)
    line.chosen = NOBODY
    return _say(line, line.start, outbox.now, reports, written)


@kernel
def _consider(
    line: Monophonic, activations: Activations, start: Report, samples_per_ms: float
) -> None:
    """Strings plucked closer together than a hand can repeat are one strum, which plays once."""
    in_a_strum = start.played - line.last_pluck < SHORTEST_REPEAT_MS * samples_per_ms
    if not in_a_strum:
        line.passed_over = NOBODY
    line.last_pluck = max(line.last_pluck, start.played)
    if line.chosen != NOBODY:
        takes_over = start.semitone < line.start.semitone or start.string == line.chosen
    elif line.playing == NOBODY or not in_a_strum:
        takes_over = True
    else:
        was_misheard = sounding_at(activations, line.latest.pitch) < 0.5
        takes_over = was_misheard or line.latest.semitone - start.semitone in ROOT_STEPS
    if takes_over and line.chosen != NOBODY:
        line.passed_over, line.spare = line.chosen, line.start
    elif not takes_over and (line.passed_over == NOBODY or start.semitone < line.spare.semitone):
        line.passed_over, line.spare = start.string, start
    if takes_over:
        line.chosen, line.start = start.string, start


@kernel
def _fall_back(line: Monophonic, voices: Sequence[Voice]) -> None:
    """If the note that was taken from a strum turns out a ghost, take another."""
    if line.passed_over != NOBODY:
        note = voices[line.passed_over].note
        if note.sounding and note.semitone == line.spare.semitone and note.age_ms < SETTLED_MS:
            line.chosen, line.start = line.passed_over, line.spare
        line.passed_over = NOBODY


@kernel
def _is_lower_coming(activations: Activations, semitone: int) -> bool:
    for key in range(semitone - activations.first_semitone - 2):
        if activations.struck[key] > DOUBT and not activations.answered[key]:
            return True
    return False


@kernel
def _say(line: Monophonic, entry: Report, now: int, reports: list[Report], written: int) -> int:
    if entry.kind != UPDATE:
        line.playing = entry.string if entry.kind == START else NOBODY
    line.last_played = max(0 if line.unordered else line.last_played, entry.played)
    line.latest = entry
    reports[written] = entry
    said = reports[written]
    said.string, said.time, said.played = 0, now, line.last_played
    return written + 1
