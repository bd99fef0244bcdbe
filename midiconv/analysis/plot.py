"""A take on one time axis: wave, spectrogram, pitch and notes, periodicity and faults."""

from collections.abc import Iterable
from itertools import pairwise
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from midiconv.analysis.comparison import Comparison
from midiconv.analysis.note import Note
from midiconv.analysis.recording import Recording
from midiconv.analysis.series import Series
from midiconv.analysis.take import Take
from midiconv.notes import note_name

SIZE_INCHES = (11, 7.6)
DPI = 110
# About one for each pixel, however long the take is.
COLUMNS = 1100
ROWS = 200
SPECTRUM_HZ = (40, 5000)
# Parts the harmonics of a low E, and still shows the notes of a run.
SPECTRUM_WINDOW_S = 0.06
SPECTRUM_RANGE_DB = 70
# A note's name is about this wide, as a share of the plot; and this many semitones high.
NAME_WIDTH = 0.025
NAME_SEMITONES = 2
# More names than this hide the curves.
MAX_NAMED_NOTES = 48
INK, BLUE, PALE, ORANGE, GREEN, RED = (
    "#27364b", "#1463c7", "#d3e3f8", "#ef8a17", "#1b9e77", "#d62839",
)  # fmt: skip


def write_plot(file: BinaryIO, take: Take, comparison: Comparison | None = None) -> None:
    figure = Figure(SIZE_INCHES, layout="constrained")
    panels = figure.subplots(5, sharex=True, height_ratios=[1.1, 2.3, 3.6, 0.8, 0.9])
    wave, spectrum, pitch, periodicity, faults = panels
    if len(take.recording.audio):
        _draw_wave(wave, take.recording)
        _draw_spectrogram(spectrum, take.recording)
    _draw_notes(pitch, take)
    _draw_curves(pitch, periodicity, take, BLUE, "measured")
    _draw_faults(faults, take, RED, 0.2 if comparison else 0.0)
    if comparison:
        other, shift_s = comparison.other, -comparison.offset_s
        name = f"{_name(other)}, aligned"
        _draw_curves(pitch, periodicity, other, GREEN, name, shift_s, -comparison.interval)
        _draw_faults(faults, other, GREEN, -0.2, shift_s)
    if take.notes:
        pitch.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=4, frameon=False)
    else:
        pitch.set_yticks([])
        pitch.text(0.5, 0.5, "No notes were found", ha="center", transform=pitch.transAxes)
    periodicity.set(ylim=(0, 1.08), yticks=[0, 1])
    faults.set(xlabel="Time (s)", xlim=(0, take.recording.duration_s or 1))
    labels = ("Wave", "Spectrum (Hz)", "Pitch", "Periodicity", "Faults")
    for axes, label in zip(panels, labels, strict=True):
        axes.set_ylabel(label, fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    figure.align_ylabels()
    wave.set_title(_name(take), loc="left", fontweight="bold")
    if not (comparison or take.background.clipped_s or any(note.flags for note in take.notes)):
        faults.text(0.5, 0.5, "none", ha="center", va="center", transform=faults.transAxes)
    if take.notes:
        summary = f"tuning {take.tuning_cents:+z.1f} cents, stability {take.stability:.0%}"
        wave.set_title(summary, loc="right", fontsize=10)
    figure.savefig(file, format="png", dpi=DPI, metadata={"Software": None})


def _name(take: Take) -> str:
    printable = take.recording.path.name.encode(errors="replace").decode()
    return printable.replace("$", r"\$")


def _draw_wave(axes: Axes, recording: Recording) -> None:
    edges = np.unique(np.linspace(0, len(recording.audio), 2 * COLUMNS, endpoint=False).astype(int))
    columns = (recording.audio[a:b] for a, b in pairwise([*edges, len(recording.audio)]))
    lows, highs = np.array([(column.min(), column.max()) for column in columns]).T
    axes.fill_between(edges / recording.sample_rate, lows, highs, color=INK, linewidth=0.4)


def _draw_spectrogram(axes: Axes, recording: Recording) -> None:
    length = round(SPECTRUM_WINDOW_S * recording.sample_rate)
    size, window = 2 << length.bit_length(), np.blackman(length)
    bins = np.fft.rfftfreq(size, 1 / recording.sample_rate)
    hertz = np.geomspace(SPECTRUM_HZ[0], min(SPECTRUM_HZ[1], bins[-1]), ROWS)
    columns = []
    for centre in (np.arange(COLUMNS) + 0.5) * len(recording.audio) / COLUMNS:
        wave = recording.samples(round(centre - length / 2), length)
        spectrum = np.abs(np.fft.rfft((wave - wave.mean()) * window, size))
        columns.append(np.interp(hertz, bins, spectrum))
    levels = 20 * np.log10(np.array(columns).T + 1e-9)
    top = max(float(levels.max()), -SPECTRUM_RANGE_DB)
    extent = (0, recording.duration_s, np.log(hertz[0]), np.log(hertz[-1]))
    axes.imshow(
        levels,
        "magma",
        aspect="auto",
        origin="lower",
        extent=extent,
        vmin=top - SPECTRUM_RANGE_DB,
        vmax=top,
    )
    ticks = [100, 300, 1000, 3000]
    axes.set_yticks(np.log(ticks), [str(tick) for tick in ticks])


def _draw_notes(axes: Axes, take: Take) -> None:
    notes = take.notes
    axes.yaxis.set_major_locator(MaxNLocator(9, integer=True, steps=[1, 2, 3, 6, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda key, _: note_name(round(key))))
    axes.grid(axis="y", alpha=0.2)
    axes.set_axisbelow(True)
    axes.margins(y=0.1)
    axes.use_sticky_edges = False
    if not notes:
        return
    keys, onsets = [note.key for note in notes], [note.onset_s for note in notes]
    axes.barh(keys, [note.length_s for note in notes], 1, onsets, color=PALE, label="note")
    axes.update_datalim([(0, min(keys) - 1), (0, max(keys) + 1)])
    tracked = _joined(note.key + note.tracked_cents / 100 for note in notes)
    times = _joined(note.curve.times_s for note in notes)
    axes.plot(times, tracked, color=ORANGE, linewidth=2.6, label="tracked live")
    if len(notes) <= MAX_NAMED_NOTES:
        _name_notes(axes, take)


def _name_notes(axes: Axes, take: Take) -> None:
    named: list[Note] = []
    width_s = NAME_WIDTH * take.recording.duration_s
    for note in take.notes:
        beside = (each for each in named if note.onset_s - each.onset_s < width_s)
        if any(abs(each.key - note.key) < NAME_SEMITONES for each in beside):
            continue
        named.append(note)
        axes.annotate(
            note_name(note.key),
            (note.onset_s, note.key - 0.5),
            (0, -3),
            va="top",
            textcoords="offset points",
            fontsize=8,
            color=INK,
        )


def _heard(note: Note) -> Series:
    """The measured pitch, with the octave jumps that count and without the bridged frames."""
    curve = note.curve
    pitch = note.key + curve.cents / 100
    for error in note.octave_errors:
        within = (curve.times_s >= error.start_s) & (curve.times_s < error.start_s + error.length_s)
        pitch[within] += 12 * curve.octaves[within]
    return np.where(curve.clear, pitch, np.nan)


def _draw_curves(
    pitch: Axes,
    periodicity: Axes,
    take: Take,
    colour: str,
    label: str,
    shift_s: float = 0.0,
    semitones: float = 0.0,
) -> None:
    notes = take.notes
    times = _joined(note.curve.times_s for note in notes) + shift_s
    heard = _joined(map(_heard, notes))
    pitch.plot(times, heard + semitones, color=colour, linewidth=1.1, label=label)
    clarity = _joined(note.curve.periodicity for note in notes)
    periodicity.plot(times, clarity, color=colour, linewidth=1)


def _draw_faults(axes: Axes, take: Take, colour: str, lift: float, shift_s: float = 0.0) -> None:
    notes = take.notes
    rows = {
        "clipped": [(start, end - start) for start, end in take.background.clipped_s],
        "unsteady": [(note.onset_s, note.length_s) for note in notes if note.unsteady],
        "slow": [
            (note.onset_s, note.settling_ms / 1000 if note.settling_ms else note.length_s)
            for note in notes
            if note.slow
        ],
        "octave": [(e.start_s, e.length_s) for note in notes for e in note.octave_errors],
    }
    height = 0.35 if lift else 0.7
    for row, spans in enumerate(rows.values()):
        moved = [(start + shift_s, length) for start, length in spans]
        axes.broken_barh(moved, (row + lift - height / 2, height), color=colour, linewidth=0.8)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set_ylim(-0.6, len(rows) - 0.4)
    axes.grid(axis="y", alpha=0.2)


def _joined(curves: Iterable[Series]) -> Series:
    """One line with a break after each curve, which draws far faster than a line each."""
    return np.concatenate([np.zeros(0), *(np.append(curve, np.nan) for curve in curves)])
