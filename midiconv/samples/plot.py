"""Drawing a job's charts, one below the other."""

import io
import warnings
from collections.abc import Sequence

from matplotlib.figure import Figure

from midiconv.samples.outcome import Chart

CHART_INCHES = (9.0, 2.4)
COLUMN_CHARTS = 8
DPI = 100


def png_bytes(charts: Sequence[Chart]) -> bytes:
    columns = -(-len(charts) // COLUMN_CHARTS)
    rows = -(-len(charts) // columns)
    figure = Figure((CHART_INCHES[0] * columns, CHART_INCHES[1] * rows), layout="constrained")
    for number, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, number)
        colours = list(dict.fromkeys(line.label for line in chart.lines))
        for line in chart.lines:
            style = {"linestyle": ":", "alpha": 0.7} if line.is_before else {}
            label = f"{line.label}, before" if line.is_before else line.label
            axes.plot(line.x, line.y, f"C{colours.index(line.label)}", label=label, **style)  # type: ignore[arg-type]
        axes.set_title(chart.title, loc="left", parse_math=False)
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.set_xscale("log" if "Hz" in chart.x_label else "linear")
        axes.grid(alpha=0.3)
        for text in axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False).texts:
            text.set_parse_math(False)
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a file name that the font lacks
        figure.savefig(buffer, format="png", dpi=DPI)
    return buffer.getvalue()
