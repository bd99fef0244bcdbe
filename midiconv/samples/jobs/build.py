"""`samples build`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from midiconv.config.schema import Config
from midiconv.errors import MidiconvError, reason
from midiconv.midi.controllers import assignments
from midiconv.notes import note_name
from midiconv.samples.instrument import Stack, by_dynamic, stack_of
from midiconv.samples.jobs.phasing import swing_chart, swing_words
from midiconv.samples.layer import Layer, layer_of
from midiconv.samples.modulation import Modulation
from midiconv.samples.outcome import Chart, Line, Outcome, Progress
from midiconv.samples.retuning import worst_cents
from midiconv.samples.sfz import PRESSURE, Playing, safe_name, sample_names, sfz_text
from midiconv.samples.sound import load
from midiconv.samples.swing import swing

SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".opus", ".mp3", ".m4a", ".caf", ".w64")
# For the envelope, if it is off: the mod wheel, breath, and two that have no set meaning. Players
# also take volume and expression as a gain.
SPARE_CONTROLLERS = (1, 2, 16, 17)
MEASURING_SHARE = 0.2


def recordings_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise MidiconvError(f"{folder}: {reason(error)}. Name a folder of recordings.") from error
    found = [p for p in paths if p.suffix.lower() in SUFFIXES and not p.name.startswith(".")]
    if not found:
        raise MidiconvError(f"{folder} holds no recordings, such as WAV or FLAC files.")
    return found


def envelope_destination(config: Config) -> int | str:
    if config.controllers.envelope is not None:
        return config.controllers.envelope
    return next(cc for cc in SPARE_CONTROLLERS if cc not in assignments(config))


def build(
    files: Sequence[Path], sfz: Path, config: Config, modulation: Modulation, progress: Progress
) -> Outcome:
    outcome, stacks = Outcome(), []
    keys = _layers_by_key(files, config.tracking.concert_pitch_hz, outcome, progress)
    folder, names = f"{safe_name(sfz.stem)}-samples", sample_names(files)
    for done, layers in enumerate(keys):
        progress(MEASURING_SHARE + (1 - MEASURING_SHARE) * done / len(keys))
        stacks.append(stack := stack_of(by_dynamic(layers)))
        _describe(stack, outcome)
        for source, sound, _ in stack.samples:
            path = sfz.parent / folder / names[source.sound.path]
            outcome.add_sound(path, sound, stack.loop, stack.key)
    destination = envelope_destination(config)
    controller = destination if isinstance(destination, int) else PRESSURE
    playing = Playing(controller, config.midi.bend_range, modulation)
    inside = {path: f"{folder}/{name}" for path, name in names.items()}
    outcome.files[sfz] = sfz_text(stacks, inside, playing).encode()
    return outcome


def _layers_by_key(
    files: Sequence[Path], concert_pitch_hz: float, outcome: Outcome, progress: Progress
) -> list[list[Layer]]:
    """From the lowest key up. Each key's layers are brought to the highest of their rates."""
    keys: defaultdict[int, list[Layer]] = defaultdict(list)
    for done, path in enumerate(files):
        progress(MEASURING_SHARE * done / len(files))
        try:
            layer = layer_of(load(path), concert_pitch_hz)
        except MidiconvError as error:
            outcome.warnings.append(f"Left out: {error}")
        else:
            keys[layer.note.key].append(layer)
    if not keys:
        raise MidiconvError("\n".join([*outcome.warnings, "No recording is left to build from."]))
    rates = {key: max(layer.sound.rate for layer in layers) for key, layers in keys.items()}
    return [
        [layer._replace(sound=layer.sound.at_rate(rates[key])) for layer in keys[key]]
        for key in sorted(keys)
    ]


def _describe(stack: Stack, outcome: Outcome) -> None:
    name, loop, rate = note_name(stack.key), stack.loop, stack.samples[0].sound.rate
    looping = f"loop from {loop.start / rate:.2f} to {loop.end / rate:.2f} s" if loop else "no loop"
    outcome.remarks.append(f"{name}, {looping}, from the softest layer up:")
    if stack.why_no_loop:
        outcome.warnings.append(f"{name} is not looped: {stack.why_no_loop}")
    recorded, pitches = stack.samples[-1].source, list[Line]()
    made = [layer_of(each.sound, recorded.note.concert_pitch_hz) for each in stack.samples]
    outcome.charts.append(Chart(name, "Time (s)", "Cents from the key", pitches))
    for (source, sound, _), layer in zip(stack.samples, made, strict=True):
        file = source.sound.path.name
        words = f"  {file}: {source.sound.sounding_level_db():.0f} dB; up to "
        words += f"{worst_cents(source.note):.1f} cents off, now {worst_cents(layer.note):.1f}"
        pitches += [
            Line(file, n.times, n.cents, n is source.note) for n in (source.note, layer.note)
        ]
        if source is not recorded:
            swings = swing(source.sound, recorded), swing(sound, made[-1])
            words += f"; {swing_words(*swings)}"
            outcome.charts.append(swing_chart(f"{name}: {file}", *swings))
        outcome.remarks.append(words)
