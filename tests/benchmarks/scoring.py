"""Comparing what was played with its labels, as docs/reference/benchmarks.md defines it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tests.benchmarks.playback import Note, Playback
from tests.benchmarks.takes import Label

Figures = dict[str, float]

STEP_S = 0.001
IN_TUNE_CENTS = 50
# A note-off is timed only if no other note starts within this time of the mute.
CLEAR_AFTER_S = 0.3


class Rules(NamedTuple):
    late_s: float  # a later note-on is both a miss and an extra note
    settle_s: float  # the pitch is judged from this long after the attack
    low_below: float
    high_from: float
    early_s: float = 0.02


RULES = {"guitar": Rules(0.1, 0.04, 47.5, 58.5), "bass": Rules(0.15, 0.08, 32.5, 42.5)}
# In played timing a note-on must be this close to the attack, on either side.
PLAYED_WITHIN_S = 0.05


class Hit(NamedTuple):
    label: Label
    note: Note

    @property
    def latency_ms(self) -> float:
        return 1e3 * (self.note.on_s - self.label.onset_s)


@dataclass
class Score:
    """What happened in one take, or in several."""

    hits: list[Hit] = field(default_factory=list)
    missed: list[Label] = field(default_factory=list)
    extra: list[Note] = field(default_factory=list)
    stuck: list[Note] = field(default_factory=list)
    cents: list[float] = field(default_factory=list)  # for each labelled millisecond
    contour_cents: list[float] = field(default_factory=list)  # those with a contour and a sound
    release_ms: list[float] = field(default_factory=list)

    def faults(self) -> list[tuple[float, str]]:
        missed = [(label.onset_s, f"missed {label.pitch:g}") for label in self.missed]
        extra = [(note.on_s, f"extra {note.key}") for note in self.extra]
        return sorted(missed + extra + [(note.on_s, f"stuck {note.key}") for note in self.stuck])

    def figures(self, rules: Rules) -> Figures:
        hits, missed, extra = len(self.hits), len(self.missed), len(self.extra)
        found: Figures = {"notes": hits + missed, "missed": missed, "extra": extra}
        found["stuck"] = len(self.stuck)
        if hits + missed:
            found["f1"] = 2 * hits / (2 * hits + missed + extra)
        if self.cents:
            found["held"] = 100 * float(np.mean(np.array(self.cents) <= IN_TUNE_CENTS))
        latencies = [hit.latency_ms for hit in self.hits]
        for name, percent, values in (
            ("lat50", 50, latencies),
            ("lat95", 95, latencies),
            ("low50", 50, [h.latency_ms for h in self.hits if h.label.pitch < rules.low_below]),
            ("high50", 50, [h.latency_ms for h in self.hits if h.label.pitch >= rules.high_from]),
            ("cents50", 50, self.contour_cents),
            ("cents95", 95, self.contour_cents),
            ("off95", 95, self.release_ms),
        ):
            if values:
                found[name] = float(np.percentile(values, percent))
        return found


def pooled(scores: Iterable[Score]) -> Score:
    total = Score()
    for score in scores:
        for name, values in vars(score).items():
            getattr(total, name).extend(values)
    return total


def score_take(
    labels: list[Label],
    contour: NDArray[np.float64] | None,
    played: Playback,
    rules: Rules,
    exact_ends: bool,
) -> Score:
    score = Score(extra=list(played.notes))
    score.stuck = [note for note in played.notes if note.off_s == math.inf]
    for label in sorted(labels, key=lambda label: label.optional):  # required ones choose first
        note = next((note for note in score.extra if _answers(note, label, rules)), None)
        if note:
            score.extra.remove(note)
        if label.optional:
            continue
        cents = _pitch_errors(label, contour, played, rules)
        score.cents += cents
        if contour is not None:
            score.contour_cents += filter(math.isfinite, cents)
        if not note:
            score.missed.append(label)
            continue
        score.hits.append(Hit(label, note))
        if exact_ends and note.off_s < math.inf and _ends_alone(label, labels):
            score.release_ms.append(1e3 * (note.off_s - label.offset_s))
    return score


def _answers(note: Note, label: Label, rules: Rules) -> bool:
    latest = (label.offset_s if label.optional else label.onset_s) + rules.late_s
    return (
        label.onset_s - rules.early_s <= note.on_s <= latest and abs(note.key - label.pitch) <= 0.5
    )


def _ends_alone(label: Label, labels: list[Label]) -> bool:
    return not any(label.onset_s < o.onset_s < label.offset_s + CLEAR_AFTER_S for o in labels)


def _pitch_errors(
    label: Label, contour: NDArray[np.float64] | None, played: Playback, rules: Rules
) -> list[float]:
    times = np.arange(label.onset_s + rules.settle_s, label.offset_s, STEP_S, dtype=np.float64)
    truth = label.pitch if contour is None else np.interp(times, contour[:, 0], contour[:, 1])
    errors: list[float] = (100 * np.abs(played.pitch_at(times) - truth)).tolist()
    return errors
