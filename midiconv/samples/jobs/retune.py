"""`samples retune`."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from midiconv.analysis.series import Series
from midiconv.errors import MidiconvError
from midiconv.notes import note_name
from midiconv.samples.notes import Note, find_notes
from midiconv.samples.outcome import Chart, Line, Outcome, Progress, wav_path
from midiconv.samples.retuning import SPAN_S, Retuning, worst_cents
from midiconv.samples.sound import Sound, load

# Recorders that were started together still stop a little apart.
SAME_TAKE_S = 0.5


class Options(NamedTuple):
    strength: float
    smoothness_s: float
    concert_pitch_hz: float


def retune(
    files: Sequence[Path], mics: Sequence[Path], folder: Path, options: Options, progress: Progress
) -> Outcome:
    """`mics` are other recordings of the one file's take."""
    outcome = Outcome()
    for done, path in enumerate(files):
        progress(done / len(files))
        sound = load(path)
        before = find_notes(sound, options.concert_pitch_hz)
        retuning = Retuning(sound, before, options.strength, options.smoothness_s)
        result = retuning.applied(sound)
        after = find_notes(result, options.concert_pitch_hz)
        outcome.add_sound(wav_path(path, folder), result)
        outcome.remarks += [f"{path} -> {wav_path(path, folder)}"]
        outcome.remarks += [_compared(note, after, retuning) for note in before]
        lines = [Line("pitch", *_curve(before), is_before=True), Line("pitch", *_curve(after))]
        outcome.charts.append(Chart(path.name, "Time (s)", "Cents from the key", lines))
        for mic in mics:
            outcome.add_sound(wav_path(mic, folder), retuning.applied(_same_take(mic, sound)))
            outcome.remarks += [f"{mic} -> {wav_path(mic, folder)}, by the same curve"]
    return outcome


def _same_take(path: Path, main: Sound) -> Sound:
    sound = load(path)
    if abs(sound.seconds - main.seconds) > SAME_TAKE_S:
        raise MidiconvError(
            f"{path} lasts {sound.seconds:.1f} s and {main.path} {main.seconds:.1f} s, so they are "
            "not one take. Give --mic only files that were recorded and cut together."
        )
    return sound


def _compared(note: Note, after: Sequence[Note], retuning: Retuning) -> str:
    middle_s = retuning.moved(float(np.median(note.times)))
    tuned = min(after, key=lambda each: abs(float(np.median(each.times)) - middle_s))
    return (
        f"  {note_name(note.key):3} at {note.times[0]:.1f} s: {np.median(note.cents):+.1f} cents, "
        f"now {np.median(tuned.cents):+.1f}; in the worst {1000 * SPAN_S:.0f} ms "
        f"{worst_cents(note):.1f}, now {worst_cents(tuned):.1f}"
    )


def _curve(notes: Sequence[Note]) -> tuple[Series, Series]:
    """With a gap after each note."""
    times = np.concatenate([np.r_[note.times, np.nan] for note in notes])
    return times, np.concatenate([np.r_[note.cents, np.nan] for note in notes])
