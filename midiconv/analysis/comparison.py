"""Two recordings of one performance, note by note."""

import statistics
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midiconv.analysis.harmonics import HARMONICS, relative
from midiconv.analysis.note import Note
from midiconv.analysis.series import Series, rms
from midiconv.analysis.take import Take

# Two recorders started by hand.
MAX_OFFSET_S = 10.0
# Onsets of one pluck differ by less; the notes of the fastest runs lie twice as far apart.
SAME_ONSET_S = 0.035
# An effect may blur an attack by more, so pairing is looser than aligning.
MAX_ONSET_GAP_S = 0.08
# In aligning, a pair at the expected interval outweighs several that only share a rhythm.
RIGHT_PITCH_VOTES = 4
# A pair that strays further than this from the other pairs is two different notes.
SAME_NOTE_CENTS = 100.0
# A note with no partner is a stray if it is this short; otherwise the other take missed it.
STRAY_S = 0.08
# Smaller differences come and go between two passes over the same playing.
STABILITY_MARGIN = 0.02
SETTLING_MARGIN_MS = 3.0


class Pair(NamedTuple):
    note: Note
    other: Note
    deviation_cents: float  # the median, from the expected interval, without whole octaves
    deviation_rms_cents: float
    octaves: int  # by which the other note misses the expected interval


class Verdict(NamedTuple):
    better: Take | None
    reason: str


@dataclass(frozen=True)
class Comparison:
    take: Take
    other: Take
    interval: float  # expected, in semitones from `take` to `other`
    offset_s: float  # how much later the same pluck comes in `other`
    pairs: list[Pair]
    only_in_take: list[Note]
    only_in_other: list[Note]

    @property
    def deviation_cents(self) -> float | None:
        return statistics.median(p.deviation_cents for p in self.pairs) if self.pairs else None

    @property
    def deviation_rms_cents(self) -> float | None:
        return rms(np.array([p.deviation_rms_cents for p in self.pairs])) if self.pairs else None

    @property
    def wrong_octaves(self) -> int:
        return sum(pair.octaves != 0 for pair in self.pairs)

    @property
    def harmonics_db(self) -> tuple[list[float | None], list[float | None]]:
        """For each take, the median share of each harmonic in the paired notes."""
        return _tone([p.note for p in self.pairs]), _tone([p.other for p in self.pairs])

    @property
    def faults(self) -> tuple[int, int]:
        return (
            _faults(self.take, self.only_in_take, self.only_in_other),
            _faults(self.other, self.only_in_other, self.only_in_take) + self.wrong_octaves,
        )

    @property
    def verdict(self) -> Verdict:
        take, other = self.take, self.other
        if not (take.notes or other.notes):
            return Verdict(None, "neither has any notes")
        if not (take.notes and other.notes):
            return Verdict(take if take.notes else other, "only it has notes")
        usual = self.deviation_cents or 0.0
        agreeing = sum(abs(pair.deviation_cents - usual) < SAME_NOTE_CENTS for pair in self.pairs)
        if 2 * agreeing < min(len(take.notes), len(other.notes)):
            return Verdict(None, "too few notes agree for them to be one performance")
        ours, theirs = self.faults
        if ours != theirs:
            fewer, more = sorted(self.faults)
            reason = f"it has fewer faults, {fewer} against {more}"
            return Verdict(take if ours < theirs else other, reason)
        steadier = (take.stability or 0.0) - (other.stability or 0.0)
        if abs(steadier) > STABILITY_MARGIN:
            return Verdict(take if steadier > 0 else other, "its pitch is steadier")
        sooner = (other.settling_ms or 0.0) - (take.settling_ms or 0.0)
        if abs(sooner) > SETTLING_MARGIN_MS:
            return Verdict(take if sooner > 0 else other, f"it settles {abs(sooner):.0f} ms sooner")
        return Verdict(None, "faults, stability and settling are alike")


def compare(take: Take, other: Take, interval: float = 0.0) -> Comparison:
    offset_s = _offset_s(take.notes, other.notes, interval)
    ours, theirs, gaps = _neighbours(take.notes, other.notes, offset_s, MAX_ONSET_GAP_S)
    partners: dict[int, int] = {}
    taken: set[int] = set()
    # The notes of a strum lie closer than two takes' onsets agree, so there the key comes first.
    other_key = [
        take.notes[i].in_chord and other.notes[j].key - take.notes[i].key != round(interval)
        for i, j in zip(ours, theirs, strict=True)
    ]
    for at in np.argsort(np.abs(gaps - offset_s) + MAX_ONSET_GAP_S * np.array(other_key)):
        if ours[at] not in partners and theirs[at] not in taken:
            partners[ours[at]] = theirs[at]
            taken.add(theirs[at])
    pairs = [
        _pair(take.notes[i], other.notes[j], offset_s, interval)
        for i, j in sorted(partners.items())
    ]
    only_ours = [note for i, note in enumerate(take.notes) if i not in partners]
    only_theirs = [note for j, note in enumerate(other.notes) if j not in taken]
    return Comparison(take, other, interval, offset_s, pairs, only_ours, only_theirs)


def _neighbours(
    notes: list[Note], others: list[Note], offset_s: float, reach_s: float
) -> tuple[list[int], list[int], Series]:
    """The indexes of all pairs that are within reach of the offset, and their own offsets."""
    onsets = np.array([note.onset_s for note in others])
    ours: list[int] = []
    theirs: list[int] = []
    for index, note in enumerate(notes):
        first, end = np.searchsorted(onsets - note.onset_s - offset_s, [-reach_s, reach_s])
        ours += [index] * (end - first)
        theirs += range(first, end)
    return ours, theirs, onsets[theirs] - np.array([notes[i].onset_s for i in ours])


def _offset_s(notes: list[Note], others: list[Note], interval: float) -> float:
    """The shift on which most pairs of onsets agree; the smallest, if several are as good."""
    ours, theirs, gaps = _neighbours(notes, others, 0.0, MAX_OFFSET_S)
    if not ours:
        return 0.0
    steps = np.array([others[j].key - notes[i].key for i, j in zip(ours, theirs, strict=True)])
    votes = np.where((steps - round(interval)) % 12 == 0, RIGHT_PITCH_VOTES, 1)
    totals = np.cumsum(np.concatenate([[0], votes[np.argsort(gaps)]]))
    gaps = np.sort(gaps)
    firsts, ends = (np.searchsorted(gaps, gaps + side * SAME_ONSET_S) for side in (-1, 1))
    best = np.lexsort((np.abs(gaps), totals[firsts] - totals[ends]))[0]
    return float(np.median(gaps[firsts[best] : ends[best]]))


def _pair(note: Note, other: Note, offset_s: float, interval: float) -> Pair:
    times_s, theirs = note.curve.times_s + offset_s, other.curve
    apart = np.interp(times_s, theirs.times_s, theirs.cents) - note.curve.cents
    shared = (times_s >= theirs.times_s[0]) & (times_s <= theirs.times_s[-1])
    apart = (apart[shared] if shared.any() else apart) + 100 * (other.key - note.key - interval)
    octaves = round(float(np.median(apart)) / 1200)
    apart -= 1200 * octaves
    return Pair(note, other, float(np.median(apart)), rms(apart), octaves)


def _tone(notes: list[Note]) -> list[float | None]:
    shares = [relative(note.harmonics_db) for note in notes]
    columns = ([x for each in shares if (x := each[n]) is not None] for n in range(HARMONICS))
    return [statistics.median(column) if column else None for column in columns]


def _faults(take: Take, only_here: list[Note], only_there: list[Note]) -> int:
    strays = sum(note.length_s < STRAY_S for note in only_here)
    missed = sum(note.length_s >= STRAY_S for note in only_there)
    unsteady = sum(note.unsteady for note in take.notes)
    return take.octave_errors + take.slow_notes + unsteady + strays + missed
