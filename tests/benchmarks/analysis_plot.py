"""Draws docs/images/analysis.png: `python -m tests.benchmarks.analysis_plot`."""

import io
import tempfile
from pathlib import Path

import soundfile
from PIL import Image

from midiconv.analysis.plot import write_plot
from midiconv.analysis.take import analyze_file
from midiconv.config.schema import Config
from midiconv.demo.riff import riff
from midiconv.demo.string import render

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "analysis.png"
SAMPLE_RATE = 48_000


def main() -> None:
    config, png = Config(), io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "demo-riff.wav"
        soundfile.write(path, render(riff(config.tracking.lowest_note), SAMPLE_RATE), SAMPLE_RATE)
        write_plot(png, analyze_file(path, config))
    # A palette makes the file a third of the size.
    picture = Image.open(png).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    picture.save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
