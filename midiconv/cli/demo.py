"""`midiconv demo`."""

import contextlib
import itertools
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from midiconv.atomic import write_atomically
from midiconv.cli.console import compile_notice
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.errors import MidiconvError
from midiconv.files.midi_writer import MidiFileWriter
from midiconv.midi.protocol import STATUS_MASK
from midiconv.midi.transcript import HeardNote, transcribe
from midiconv.notes import note_name
from midiconv.process import on_stop_signal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from midiconv.config.schema import Config, MidiConfig

Performance = list[tuple[float, bytes]]
Accompaniment = Callable[[], contextlib.AbstractContextManager[None]]

SAMPLE_RATE = 48_000
BLOCK_FRAMES = 128
TRACK_NAME = "midiconv demo"
# For the table only: how far a note must move to be called a bend or vibrato.
BEND_SEMITONES = 0.75
VIBRATO_SEMITONES = 0.1  # to each side
VIBRATO_SWINGS = 4  # two full cycles; a mute or a hammer-on pulls the pitch only once
# Synths that connect to every new port by themselves need a moment to do it.
CONNECT_WAIT_S = 0.5
_HEADER_BYTES = 64


@click.command(short_help="Track a built-in riff; no guitar needed.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="demo.mid",
    metavar="FILE",
    help="The MIDI file to write.  [default: demo.mid]",
)
@click.option("--force", is_flag=True, help="Replace the file even if the demo did not write it.")
@setting_options("port", "connect", "monitor")
def demo(output: Path, force: bool, settings: SettingOptions) -> None:
    """Synthesize a plucked riff, track it, save the notes and play them to the MIDI port."""
    config = settings.load().config
    click.echo("Tracking a synthesized riff with a hammer-on, a bend and vibrato.")
    with write_atomically(output, overwrite=force or _is_earlier_demo(output)) as file:
        performance, _ = _track_riff(config, SAMPLE_RATE, with_sound=False)
        writer = MidiFileWriter(file, TRACK_NAME)
        for seconds, message in performance:
            writer.add(seconds, message)
        writer.flush()
    _print_notes(transcribe(performance, config.midi.bend_range))
    click.echo(f"Wrote {output}")
    on_stop_signal(click.get_current_context().exit)
    accompaniment = _monitor(config) if config.monitor.enabled else contextlib.nullcontext
    try:
        _play(performance, config.midi, accompaniment)
    except MidiconvError as error:
        if config.midi.connect:
            raise
        click.echo(
            f"{'No MIDI was sent' if config.monitor.enabled else 'Not played live'}. {error}"
        )
        with accompaniment():
            pass


def _is_earlier_demo(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return TRACK_NAME.encode() in file.read(_HEADER_BYTES)
    return False


def _track_riff(
    config: "Config", rate: int, with_sound: bool
) -> tuple[Performance, "NDArray[np.float32]"]:
    """The messages, and the monitor's sound or else silence."""
    import numpy as np

    from midiconv.demo.riff import riff
    from midiconv.demo.string import render
    from midiconv.engine import Engine

    tracking = config.tracking
    mono = render(riff(tracking.lowest_note), rate, concert_pitch_hz=tracking.concert_pitch_hz)
    # The riff is one signal, whatever input or pickup is configured.
    one_input = config.audio.model_copy(update={"channel": 1})
    monitor = config.monitor.model_copy(update={"enabled": with_sound})
    with compile_notice():
        engine = Engine(config.model_copy(update={"audio": one_input, "monitor": monitor}), rate)
    if with_sound:
        mono = np.pad(mono, (0, round(engine.tail_s * rate)))
    sound = np.zeros(len(mono), np.float32)
    messages = engine.greeting()
    for start in range(0, len(mono), BLOCK_FRAMES):
        block = mono[start : start + BLOCK_FRAMES, None]
        messages += engine.process(block)
        if with_sound:
            engine.render(block, sound[start : start + BLOCK_FRAMES])
    return engine.in_seconds(messages + engine.finish(), "played"), sound


def _monitor(config: "Config") -> Accompaniment:
    """The riff in the monitor's voice, ready to start. With no output, that is said instead."""
    from midiconv.devices.portaudio.playback import monitor_output, playing

    try:
        device = monitor_output(config)
        _, sound = _track_riff(config, device.sample_rate, with_sound=True)
    except MidiconvError as error:
        click.echo(str(error))
        return contextlib.nullcontext

    @contextlib.contextmanager
    def accompany() -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(playing(sound, device))
                click.echo(f"Monitor: {device.label}")
            except MidiconvError as error:
                click.echo(str(error))
            yield

    return accompany


def _print_notes(notes: list[HeardNote]) -> None:
    click.secho("\n   start   length  note  velocity", bold=True)
    for note, previous in zip(notes, [None, *notes], strict=False):
        times = f"{note.start_s:6.2f} s {note.end_s - note.start_s:6.2f} s"
        row = f"{times}  {note_name(note.key):4}  {note.velocity:8}  {_remark(note, previous)}"
        click.echo(row.rstrip())
    click.echo()


def _remark(note: HeardNote, previous: HeardNote | None) -> str:
    widest = max(note.bends, key=abs)
    if abs(widest) > BEND_SEMITONES:
        return f"bend of {widest:+.1f} semitones"
    if _swings(note.bends) >= VIBRATO_SWINGS:
        return "vibrato"
    return "legato" if previous and previous.end_s == note.start_s else ""


def _swings(bends: list[float]) -> int:
    """How many times the pitch goes out to one side of its centre, taking the sides in turn."""
    centre = statistics.median(bends)
    sides = (bend > centre for bend in bends if abs(bend - centre) > VIBRATO_SEMITONES)
    return sum(1 for _ in itertools.groupby(sides))


def _play(performance: Performance, config: "MidiConfig", accompaniment: Accompaniment) -> None:
    from midiconv.devices.midi.output import MidiOutput

    with contextlib.closing(MidiOutput(config)) as output:
        click.echo(f"Playing: {output.open()}")
        try:
            time.sleep(CONNECT_WAIT_S)
            with accompaniment():  # inside the port's life: see MidiOutput.close
                start = time.monotonic()
                for seconds, message in performance:
                    time.sleep(max(0.0, start + seconds - time.monotonic()))
                    output.send(message)
        finally:  # zones and MPE play on more channels than closing would silence
            output.silence(sorted({message[0] & ~STATUS_MASK for _, message in performance}))
