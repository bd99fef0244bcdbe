"""From the tracker's events to notes as played: one that jumps an octave is still one note."""

from dataclasses import replace

import numpy as np

from midiconv.analysis.levels import SILENCE_DB
from midiconv.analysis.recording import Recording
from midiconv.analysis.tracked import Passage
from midiconv.dsp.decibels import decibels
from midiconv.tracking.settings import CHORD_VOICES

OCTAVE = 12
# The tracker may lose a note for this long as it jumps.
MAX_GAP_S = 0.06
# Levels are compared over a period of the lowest notes, clear of the jump itself.
LEVEL_WINDOW_S = 0.035
LEVEL_MARGIN_S = 0.01
# A new pluck is louder than the string that it stops, or comes after a dip as the pick lands.
PLUCK_RISE_DB = 3.0
PLUCK_DIP_DB = 3.5
# Nobody plays a slurred octave this briefly on purpose.
SLIP_S = 0.05
# The notes of a line overlap by less than this, as one string is damped and the next plucked.
CHORD_OVERLAP_S = 0.05


def find_passages(recording: Recording) -> list[Passage]:
    """In order of onset."""
    if recording.chords:
        return _chord_notes(recording)
    passages = []
    for string in range(recording.audio.strings):
        passages += _rejoined(_tracked_notes(recording, string), recording)
    return sorted(passages, key=lambda passage: passage.onset_s)


def _chord_notes(recording: Recording) -> list[Passage]:
    """Octaves are played together here, so none is taken for a jump."""
    notes = [note for voice in range(CHORD_VOICES) for note in _tracked_notes(recording, voice)]
    notes.sort(key=lambda note: (note.onset_s, note.key))
    keys = np.array([note.key for note in notes])
    onsets_s, ends_s = np.array([n.onset_s for n in notes]), np.array([n.end_s for n in notes])
    passages = []
    for index, note in enumerate(notes):
        shared_s = np.minimum(ends_s, note.end_s) - np.maximum(onsets_s, note.onset_s)
        together = shared_s > min(CHORD_OVERLAP_S, note.length_s / 2)
        together[index] = False
        others = tuple(keys[together].tolist())
        passages.append(replace(note, start=note.start._replace(string=0), others=others))
    return passages


def _tracked_notes(recording: Recording, string: int) -> list[Passage]:
    return [note for note in recording.tracked if note.start.string == string]


def _rejoined(notes: list[Passage], recording: Recording) -> list[Passage]:
    joined: list[Passage] = []
    index = 0
    while index < len(notes):
        note, following = notes[index], notes[index + 1 : index + 2]
        index += 1
        if not (joined and _jumps(joined[-1], note, recording)):
            joined.append(note)
            continue
        last = joined[-1]
        slurs_on = bool(following) and unbroken(note, following[0], recording, last.end_s)
        returns = slurs_on and following[0].key == last.key
        # A fall that stays is a pull-off to the open string; a rise that stays is an overtone.
        overtone_took_over = note.key > last.key and not slurs_on
        if returns:
            joined[-1] = join([last, note, following[0]], last.key)
            index += 1
        elif last.length_s < min(SLIP_S, note.length_s):
            joined[-1] = join([last, note], note.key)
        elif overtone_took_over or note.length_s < SLIP_S:
            joined[-1] = join([last, note], last.key)
        else:
            joined.append(note)
    return joined


def _jumps(first: Passage, second: Passage, recording: Recording) -> bool:
    return abs(second.key - first.key) == OCTAVE and unbroken(first, second, recording)


def unbroken(
    first: Passage, second: Passage, recording: Recording, jump_s: float | None = None
) -> bool:
    """Whether the sound went on from one to the other with no new pluck.

    A note that comes back from a jump at `jump_s` may be as loud again as it was before that.
    """
    if second.onset_s - first.end_s > MAX_GAP_S:
        return False

    def level_db(end_s: float, length_s: float = LEVEL_WINDOW_S) -> float:
        wave = recording.between(end_s - length_s, end_s, first.start.string)
        return decibels(float(wave.std()), SILENCE_DB)

    period_s = 2 ** ((69 - first.key) / OCTAVE) / 440
    before = level_db(first.end_s - LEVEL_MARGIN_S)
    between = level_db(second.onset_s, max(LEVEL_MARGIN_S, period_s))
    after = level_db(second.onset_s + LEVEL_MARGIN_S + LEVEL_WINDOW_S)
    loudest = before if jump_s is None else max(before, level_db(jump_s - LEVEL_MARGIN_S))
    rose, dipped = after > loudest + PLUCK_RISE_DB, between < min(before, after) - PLUCK_DIP_DB
    return second.start.legato or not (rose or dipped)


def join(notes: list[Passage], key: int) -> Passage:
    return Passage(
        start=notes[0].start,
        key=key,
        onset_s=notes[0].onset_s,
        end_s=notes[-1].end_s,
        reports=notes[0].reports.spool.keep(np.hstack([note.reports.rows() for note in notes])),
    )
