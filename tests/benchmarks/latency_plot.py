"""The plot of latency against pitch."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from midiconv.notes import note_name
from tests.benchmarks.scoring import Score


def draw_latency(scores: Mapping[str, Score], path: Path) -> None:
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    for (name, score), marker in zip(scores.items(), "o^", strict=True):
        x, y = [hit.label.pitch for hit in score.hits], [hit.latency_ms for hit in score.hits]
        axes.scatter(x, y, s=16, alpha=0.5, marker=marker, linewidths=0, label=name)
    pitches = [hit.label.pitch for score in scores.values() for hit in score.hits]
    keys = np.linspace(min(pitches) - 1, max(pitches) + 1)
    axes.plot(keys, 1e3 / 440 * 2 ** ((69 - keys) / 12), "k", linewidth=1.2, label="one period")
    ticks = [key for key in range(4, 128, 12) if keys[0] <= key <= keys[-1]]
    axes.set_xticks(ticks, [note_name(key) for key in ticks])
    axes.set(xlabel="Note", ylabel="Attack to note-on (ms)", ylim=(0, None))
    axes.set_title("Latency of each pluck. Audio buffering comes on top.")
    axes.grid(alpha=0.25)
    axes.legend()
    figure.savefig(path, dpi=110, metadata={"Software": None})
