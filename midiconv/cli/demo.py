"""`midiconv demo`."""

import contextlib
import itertools
import statistics
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from midiconv.cli.console import compile_notice
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.errors import MidiconvError
from midiconv.files import write_atomically
from midiconv.midi.protocol import STATUS_MASK
from midiconv.midi.smf import MidiFileWriter
from midiconv.midi.transcript import HeardNote, transcribe
from midiconv.notes import note_name
from midiconv.service.process import on_stop_signal

if TYPE_CHECKING:
    from midiconv.config.schema import Config, MidiConfig

Performance = list[tuple[float, bytes]]

SAMPLE_RATE = 48_000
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
@setting_options("port", "connect")
def demo(output: Path, force: bool, settings: SettingOptions) -> None:
    """Synthesize a plucked riff, track it, save the notes and play them to the MIDI port."""
    config = settings.load().config
    click.echo("Tracking a synthesized riff with a hammer-on, a bend and vibrato.")
    with write_atomically(output, overwrite=force or _is_earlier_demo(output)) as file:
        performance = _track_riff(config)
        writer = MidiFileWriter(file, TRACK_NAME)
        for seconds, message in performance:
            writer.add(seconds, message)
        writer.flush()
    _print_notes(transcribe(performance, config.midi.bend_range))
    click.echo(f"Wrote {output}")
    try:
        _play(performance, config.midi)
    except MidiconvError as error:
        if config.midi.connect:
            raise
        click.echo(f"Not played live. {error}")


def _is_earlier_demo(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return TRACK_NAME.encode() in file.read(_HEADER_BYTES)
    return False


def _track_riff(config: "Config") -> Performance:
    from midiconv.engine import Engine
    from midiconv.synth.riff import riff
    from midiconv.synth.string import render

    tracking = config.tracking
    mono = render(
        riff(tracking.lowest_note), SAMPLE_RATE, concert_pitch_hz=tracking.concert_pitch_hz
    )
    # The riff is one signal, whatever input or pickup is configured.
    one_input = config.audio.model_copy(update={"channel": 1})
    with compile_notice():
        engine = Engine(config.model_copy(update={"audio": one_input}), SAMPLE_RATE)
    messages = engine.greeting() + engine.process(mono[:, None]) + engine.finish()
    return engine.in_seconds(messages, "played")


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


def _play(performance: Performance, config: "MidiConfig") -> None:
    from midiconv.midi.ports import MidiOutput

    on_stop_signal(click.get_current_context().exit)
    with contextlib.closing(MidiOutput(config)) as output:
        click.echo(f"Playing: {output.open()}")
        start = time.monotonic() + CONNECT_WAIT_S
        try:
            for seconds, message in performance:
                time.sleep(max(0.0, start + seconds - time.monotonic()))
                output.send(message)
        finally:  # zones and MPE play on more channels than closing would silence
            output.silence(sorted({message[0] & ~STATUS_MASK for _, message in performance}))
