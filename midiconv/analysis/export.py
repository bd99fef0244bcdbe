"""The analysis for other programs: figures as JSON, and pitch curves as CSV."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from midiconv.analysis.advice import advise
from midiconv.analysis.comparison import Comparison, Pair
from midiconv.analysis.note import Note
from midiconv.analysis.series import rms
from midiconv.analysis.take import Take
from midiconv.notes import note_name

DECIMALS = 4
CSV_HEADING = (
    "take,note,key,time_s,cents,detune_cents,envelope_cents,vibrato_cents,fluctuation_cents,"
    "octaves,periodicity"
)


def as_json(take: Take, comparison: Comparison | None = None) -> Iterator[str]:
    """In pieces. A note's figures exist only while they are written."""
    figures = _take(take)
    if comparison:
        figures |= {"against": _take(comparison.other), "comparison": _comparison(comparison)}
    encoder = json.JSONEncoder(indent=2, allow_nan=False, default=_when_due)
    return encoder.iterencode(_plain(figures))


def _when_due(figures: Callable[[], dict[str, Any]]) -> Any:
    return _plain(figures())


def write_curves(file: BinaryIO, takes: Sequence[Take]) -> None:
    """One row per frame. Takes and notes count from 1."""
    file.write(f"{CSV_HEADING}\n".encode())
    for take_number, take in enumerate(takes, 1):
        for number, note in enumerate(take.notes, 1):
            curve = note.curve
            columns: list[Any] = [take_number, number, note.key, curve.times_s, curve.cents]
            columns += [*note.parts, curve.octaves, curve.periodicity]
            rows = np.column_stack(np.broadcast_arrays(*columns))
            np.savetxt(file, rows, "%d,%d,%d" + ",%.4f" * 6 + ",%d,%.4f")


def _take(take: Take) -> dict[str, Any]:
    recording, heard = take.recording, take.background
    return {
        "file": str(recording.path),
        "duration_s": recording.duration_s,
        "sample_rate": recording.sample_rate,
        "cut_off": recording.cut_off,
        "detector": take.config.tracking.detector,
        "chords": take.config.tracking.chords,
        "peak_db": heard.peak_db,
        "noise_floor_db": heard.noise_floor_db,
        "hum": heard.hum._asdict() if heard.hum else None,
        "hum_checked": heard.hum_checked,
        "clipped_samples": heard.clipped_samples,
        "concert_pitch_hz": take.config.tracking.concert_pitch_hz,
        "tuning_cents": take.tuning_cents,
        "stability": take.stability,
        "settling_ms": take.settling_ms,
        "slow_notes": take.slow_notes,
        "octave_errors": take.octave_errors,
        "advice": advise(take),
        "notes": [partial(_note, note) for note in take.notes],
    }


def _note(note: Note) -> dict[str, Any]:
    return {
        "onset_s": note.onset_s,
        "length_s": note.length_s,
        "key": note.key,
        "name": note_name(note.key),
        "string": note.string,
        "legato": note.legato,
        "in_chord": note.in_chord,
        "cents": note.detune_cents,
        "velocity": note.velocity,
        "settling_ms": note.settling_ms,
        "stability": note.stability,
        "octave_errors": len(note.octave_errors),
        "octave_jumps": [error._asdict() for error in note.octave_errors],
        "harmonics_db": note.harmonics_db,
        "detune_cents": note.detune_cents,
        "envelope_range_cents": float(np.ptp(note.parts.envelope)),
        "vibrato_rate_hz": note.vibrato.rate_hz if note.vibrato else None,
        "vibrato_depth_cents": note.vibrato.depth_cents if note.vibrato else 0.0,
        "fluctuation_rms_cents": rms(note.parts.fluctuation),
        "flags": note.flags,
    }


def _comparison(comparison: Comparison) -> dict[str, Any]:
    better, reason = comparison.verdict
    return {
        "interval_semitones": comparison.interval,
        "offset_s": comparison.offset_s,
        "deviation_cents": comparison.deviation_cents,
        "deviation_rms_cents": comparison.deviation_rms_cents,
        "wrong_octaves": comparison.wrong_octaves,
        "unpaired_notes": [len(comparison.only_in_take), len(comparison.only_in_other)],
        "faults": comparison.faults,
        "harmonics_db": comparison.harmonics_db,
        "better": str(better.recording.path) if better else None,
        "reason": reason,
        "pairs": [partial(_pair, pair) for pair in comparison.pairs],
    }


def _pair(pair: Pair) -> dict[str, Any]:
    both = (pair.note, pair.other)
    return {
        "onset_s": [note.onset_s for note in both],
        "key": [note.key for note in both],
        "deviation_cents": pair.deviation_cents,
        "deviation_rms_cents": pair.deviation_rms_cents,
        "octaves": pair.octaves,
        "octave_errors": [len(note.octave_errors) for note in both],
        "settling_ms": [note.settling_ms for note in both],
    }


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return round(float(value), DECIMALS) + 0.0 if math.isfinite(value) else None
    return value
