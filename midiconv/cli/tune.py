"""`midiconv tune`."""

import contextlib
import dataclasses
import errno
import itertools
import os
import shutil
import sys
import time
from typing import TYPE_CHECKING

import click

from midiconv.cli.options import SettingOptions, setting_options
from midiconv.errors import MidiconvError, reason
from midiconv.process import on_stop_signal

if TYPE_CHECKING:
    from midiconv.tuner.inputs import TunerInput

READ_EVERY_S = 0.1
READINGS_PER_PLAIN_LINE = 2
CONCERT_PITCH = "tracking.concert_pitch_hz"
_ERASE_TO_END = "\x1b[K"


@click.command()
@click.option("--concert-pitch", metavar="HZ", help="The frequency of A4.  [default: 440]")
@setting_options("device", "channel")
def tune(concert_pitch: str | None, settings: SettingOptions) -> None:
    """Show the note that you play and how far off it is, until Ctrl-C."""
    if concert_pitch is not None:
        assignments = [*settings.assignments, f"{CONCERT_PITCH}={concert_pitch}"]
        settings = dataclasses.replace(settings, assignments=assignments)
    with contextlib.suppress(KeyboardInterrupt):
        on_stop_signal(_interrupt)
        from midiconv.tuner.inputs import Chosen, open_tuner_input

        config, sources = settings.load()
        flagged = {key for key in sources if settings.file or sources[key].startswith("--")}
        chosen = Chosen(
            device="audio.device" in flagged,
            channel="audio.channel" in flagged,
            concert_pitch=CONCERT_PITCH in sources,
        )
        with open_tuner_input(config, chosen) as heard:
            _show(heard)


def _interrupt() -> None:
    on_stop_signal(lambda: None)  # a second signal must not cut the closing short
    raise KeyboardInterrupt


def _show(heard: "TunerInput") -> None:
    from midiconv.analysis.needle import Needle
    from midiconv.tuner.dial import dial_line, plain_line

    click.echo(f"Listening to {heard.name}. A4 is {heard.concert_pitch_hz:g} Hz.", err=True)
    needle = Needle(heard.concert_pitch_hz, *heard.notes)
    on_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    try:
        for count in itertools.count():
            began = time.monotonic()
            tone = heard.tone()
            reading = needle.read(tone.hz, began)
            if on_terminal:
                # A line that wraps, even through the echo of Ctrl-C, can no longer be erased.
                columns = shutil.get_terminal_size().columns - len("^C") - 1
                _write(f"\r{dial_line(reading, tone, columns)}{_ERASE_TO_END}")
            elif count % READINGS_PER_PLAIN_LINE == 0:
                _write(plain_line(reading, tone) + "\n")
            time.sleep(max(0.0, began + READ_EVERY_S - time.monotonic()))
    finally:
        if on_terminal:
            _write(f"\r{_ERASE_TO_END}")


def _write(text: str) -> None:
    try:
        click.echo(text, nl=False)
    except OSError as error:
        # What is still buffered would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno in (errno.EPIPE, errno.EIO):  # the reader or the terminal has gone
            raise KeyboardInterrupt from error
        raise MidiconvError(f"Cannot write the readings: {reason(error)}.") from error
