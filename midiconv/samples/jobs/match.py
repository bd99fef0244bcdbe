"""`samples match`."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from midiconv.files.sample_file import impulse_bytes
from midiconv.samples.matching import THIRDS_HZ, Phase, filtered, response, thirds_db, worst_db
from midiconv.samples.outcome import Chart, Line, Outcome, Progress
from midiconv.samples.sound import Sound, load

GOOD_DB = 2.0
# A group that would clip is turned down to this peak.
SAFE_PEAK_DB = -0.1
CHART_RANGE_DB = 80


class Options(NamedTuple):
    length_s: float
    smoothing_octaves: float
    phase: Phase
    peak_db: float | None  # of the whole group; None keeps the targets' levels


class Match(NamedTuple):
    target: Path
    outputs: Mapping[Path, Path]  # by input; the source comes first
    impulse: Path | None


def match(matches: list[Match], options: Options, progress: Progress) -> Outcome:
    outcome, made = Outcome(), {}
    inputs = {path: load(path) for path in matches[0].outputs}
    source = next(iter(inputs.values()))
    for done, (target_path, outputs, impulse) in enumerate(matches):
        progress(done / len(matches))
        target = load(target_path).at_rate(source.rate)
        through = response(source, target, *options[:3])
        for path, output in outputs.items():
            made[output] = filtered(inputs[path].at_rate(source.rate), through)
            outcome.remarks.append(f"{path} -> {output}")
            if path == source.path:
                _compare(outcome, source, target, made[output])
        if impulse:
            outcome.files[impulse] = impulse_bytes(through.taps.astype(np.float32), source.rate)
            delay_ms = 1000 * through.delay / source.rate
            outcome.remarks.append(
                f"Impulse response: {impulse}, with a delay of {delay_ms:.1f} ms"
            )
    peak_db = 20 * np.log10(max(np.abs(sound.audio).max() for sound in made.values()))
    wanted_db = min(peak_db, SAFE_PEAK_DB) if options.peak_db is None else options.peak_db
    if gain_db := wanted_db - peak_db:
        outcome.remarks.append(f"Normalised together by {gain_db:+.1f} dB, to {wanted_db:g} dB.")
    for output, sound in made.items():
        outcome.add_sound(output, sound.holding(sound.audio * 10 ** (gain_db / 20)))
    return outcome


def _compare(outcome: Outcome, source: Sound, target: Sound, result: Sound) -> None:
    own, wanted, reached = map(thirds_db, (source, target, result))
    before, after = worst_db(own, wanted, own), worst_db(reached, wanted, own)
    outcome.remarks.append(
        f"  the worst third-octave was {before:.1f} dB from {target.path.name}, now {after:.1f}"
    )
    if after > GOOD_DB:
        outcome.warnings.append(
            f"{target.path} is not matched within {GOOD_DB:g} dB. A filter cannot move partials: "
            "use the same note and retune both first, or try a longer --length or less --smoothing."
        )
    floor = max(own.max(), wanted.max()) - CHART_RANGE_DB
    lines = [
        Line(label, THIRDS_HZ, np.maximum(levels, floor), levels is own)
        for label, levels in (("target", wanted), ("source", own), ("source", reached))
    ]
    title = f"{source.path.name} as {target.path.name}"
    outcome.charts.append(Chart(title, "Frequency (Hz)", "Level (dB)", lines))
