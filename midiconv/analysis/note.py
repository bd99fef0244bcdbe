"""The figures of one note."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midiconv.analysis.chord_pitch import chord_vibrato_kept, measure_chord_curve
from midiconv.analysis.harmonics import HARMONICS, harmonic_levels
from midiconv.analysis.parts import Parts, Vibrato, find_vibrato, split
from midiconv.analysis.passages import OCTAVE, join, unbroken
from midiconv.analysis.pitch import Curve, hertz, measure_curve, vibrato_kept
from midiconv.analysis.recording import Recording
from midiconv.analysis.series import FRAME_RATE_HZ, Flags, Series, runs
from midiconv.analysis.spool import Kept
from midiconv.analysis.tracked import Passage
from midiconv.config.schema import Config
from midiconv.midi.velocity import pluck_db, shaped_velocity

# A wrong pitch that lasts longer is heard as a pitch, and no longer as part of the attack.
SLOW_SETTLING_MS = 50.0
# Half way to rounding to the wrong key.
TOLERANCE_CENTS = 25.0
# Longer than a wandering pitch takes to pass through the tolerance.
SETTLED_FOR_S = 0.03
# The shortest jump that counts, and the longest break within one: about a low note's period.
LEAST_OCTAVE_ERROR_S = 0.015
OCTAVE_ERROR_BREAK_S = 0.03
# The curve stops this far short of a jump at the note's edge: the windows must clear it.
EDGE_S = 0.05
# A note that is followed for less of its time than this audibly wavers.
STEADY_SHARE = 0.8
# The tone that a tracker has to decide on is that of the note's start.
HARMONICS_SPAN_S = 0.15


class OctaveError(NamedTuple):
    start_s: float
    length_s: float
    octaves: int
    in_audio: bool  # the wave itself repeats at that octave
    tracked: bool  # the tracker went there


@dataclass(frozen=True, slots=True)
class Note:
    onset_s: float
    length_s: float
    key: int
    string: int  # from 1
    legato: bool
    velocity: int
    detune_cents: float
    frames: Kept  # the rows of `curve`, `tracked_cents` and `parts`
    vibrato: Vibrato | None
    settling_ms: float | None  # None if it never settled
    stability: float
    octave_errors: list[OctaveError]
    harmonics_db: list[float | None]  # all None in a chord, where they are others' too
    in_chord: bool = False

    @property
    def curve(self) -> Curve:
        times_s, cents, octaves, periodicity, clear, *_ = self.frames.rows()
        return Curve(times_s, cents, octaves, periodicity, clear > 0)

    @property
    def tracked_cents(self) -> Series:
        """The tracker's live pitch at each frame; NaN until it has one."""
        return np.asarray(self.frames.rows()[len(Curve._fields)])

    @property
    def parts(self) -> Parts:
        *_, envelope, vibrato, fluctuation = self.frames.rows()
        return Parts(self.detune_cents, envelope, vibrato, fluctuation)

    @property
    def slow(self) -> bool:
        taken_ms = 1000 * self.length_s if self.settling_ms is None else self.settling_ms
        return taken_ms > SLOW_SETTLING_MS

    @property
    def unsteady(self) -> bool:
        return self.stability < STEADY_SHARE and not self.octave_errors

    @property
    def flags(self) -> list[str]:
        raised = {"octave": bool(self.octave_errors), "slow": self.slow, "unsteady": self.unsteady}
        return [name for name, is_raised in raised.items() if is_raised]


def measure_notes(recording: Recording, passages: Iterable[Passage], config: Config) -> list[Note]:
    """A note that the tracker struck again because its sound jumped an octave counts once."""
    notes: list[Note] = []
    latest: dict[int, tuple[int, Passage]] = {}  # on each string, with its place in `notes`
    for passage in passages:
        note, string = measure_note(recording, passage, config), passage.start.string
        if string in latest and not recording.chords:
            place, before = latest[string]
            jump = _jump_between(notes[place], note)
            # A note that is an octave off from its start never jumped, and may simply be repeated.
            jumped = jump is not None and jump.start_s > before.onset_s + EDGE_S
            if (
                jump
                and jumped
                and unbroken(before, passage, recording, min(jump.start_s, before.end_s))
            ):
                whole = join([before, passage], passage.key)
                notes[place], latest[string] = (
                    measure_note(recording, whole, config),
                    (place, whole),
                )
                continue
        latest[string] = len(notes), passage
        notes.append(note)
    return notes


def _jump_between(first: Note, second: Note) -> OctaveError | None:
    for error in first.octave_errors + second.octave_errors:
        touches = -EDGE_S < second.onset_s - error.start_s < error.length_s + EDGE_S
        if touches and first.key == second.key:
            return error
    return None


def measure_note(recording: Recording, passage: Passage, config: Config) -> Note:
    concert_pitch_hz = config.tracking.concert_pitch_hz
    in_chord = bool(passage.others)
    measure = measure_chord_curve if in_chord else measure_curve
    curve = measure(recording, passage, concert_pitch_hz)
    parts = split(curve.cents)
    if vibrato := find_vibrato(parts.vibrato):
        kept = vibrato_kept(vibrato.rate_hz, hertz(passage.key, concert_pitch_hz))
        kept = chord_vibrato_kept(vibrato.rate_hz) if in_chord else kept
        vibrato = vibrato._replace(depth_cents=vibrato.depth_cents / kept)
    latest = np.searchsorted(passage.known_s, curve.times_s, "right") - 1
    known = latest >= 0
    tracked = np.where(known, 100 * (passage.pitches[latest] - passage.key), np.nan)
    follows = (np.abs(tracked - curve.cents) < TOLERANCE_CENTS) & (curve.octaves == 0)
    swing = vibrato.depth_cents if vibrato else 0.0
    at_rest = np.abs(curve.cents - parts.detune) < TOLERANCE_CENTS + swing
    span_s = min(passage.length_s, HARMONICS_SPAN_S)
    start = recording.between(passage.onset_s, passage.onset_s + span_s, passage.start.string)
    start_cents = float(np.median(curve.cents[: max(1, round(span_s * FRAME_RATE_HZ))]))
    start_hz = hertz(passage.key + start_cents / 100, concert_pitch_hz)
    harmonics = harmonic_levels(start, recording.sample_rate, start_hz)
    return Note(
        onset_s=passage.onset_s,
        length_s=passage.length_s,
        key=passage.key,
        string=passage.start.string + 1,
        legato=bool(passage.start.legato),
        velocity=shaped_velocity(pluck_db(passage.start, config.midi), config.midi),
        detune_cents=parts.detune,
        frames=passage.reports.spool.keep(np.vstack([*curve, tracked, *parts[1:]])),
        vibrato=vibrato,
        settling_ms=_settling_ms(passage, curve.times_s, follows & at_rest),
        stability=float((follows & curve.clear)[known].mean()) if known.any() else 0.0,
        octave_errors=_octave_errors(curve, tracked),
        harmonics_db=[None] * HARMONICS if in_chord else harmonics,
        in_chord=in_chord,
    )


def _settling_ms(passage: Passage, times_s: Series, settled: Flags) -> float | None:
    for first, end in runs(settled):
        if end - first >= SETTLED_FOR_S * FRAME_RATE_HZ or end == len(settled):
            # A note that is right from its first report settled then, between two frames.
            at_once = first == 0 or times_s[first - 1] < passage.known_s[0]
            return 1000 * float(
                (passage.known_s[0] if at_once else times_s[first]) - passage.onset_s
            )
    return None


def _octave_errors(curve: Curve, tracked_cents: Series) -> list[OctaveError]:
    tracked = np.round(np.nan_to_num(tracked_cents - curve.cents) / (100 * OCTAVE))
    errors = []
    for direction in (-1, 1):
        in_audio, in_tracker = curve.octaves == direction, np.sign(tracked) == direction
        wrong = in_audio | in_tracker
        for first, end in runs(~wrong):
            if first and end < len(wrong) and end - first <= OCTAVE_ERROR_BREAK_S * FRAME_RATE_HZ:
                wrong[first:end] = True
        for first, end in runs(wrong):
            heard, followed = np.flatnonzero(in_audio[first:end]), in_tracker[first:end].any()
            if end - first < LEAST_OCTAVE_ERROR_S * FRAME_RATE_HZ:
                continue
            if 2 * len(heard) > end - first:  # the audio dates it; the tracker only lags behind
                first, end = first + int(heard[0]), first + int(heard[-1]) + 1
            start_s, length_s = float(curve.times_s[first]), (end - first) / FRAME_RATE_HZ
            errors.append(OctaveError(start_s, length_s, direction, len(heard) > 0, bool(followed)))
    return sorted(errors)
