"""`midiconv run`."""

import contextlib
import os
import sys
from typing import TYPE_CHECKING

import click

from midiconv.cli.console import compile_notice, report
from midiconv.cli.meter import Meter
from midiconv.cli.options import SettingOptions, setting_options
from midiconv.errors import MidiconvError
from midiconv.notes import note_name
from midiconv.service.process import favour_audio_thread, limit_exit_time, on_stop_signal

if TYPE_CHECKING:
    from midiconv.audio.source import AudioSource
    from midiconv.config.schema import Config
    from midiconv.service.daemon import Daemon


@click.command()
@setting_options("device", "channel", "port", "connect")
def run(settings: SettingOptions) -> None:
    """Play a MIDI port from an audio input, until Ctrl-C."""
    # No note sounds yet, and an exception could be swallowed inside the compiler.
    on_stop_signal(lambda: os._exit(0))
    config = settings.load().config

    from midiconv.audio.portaudio import PortAudioSource
    from midiconv.midi.ports import MidiOutput
    from midiconv.service.daemon import Daemon

    source = PortAudioSource(config.audio)
    with contextlib.ExitStack() as on_failure, compile_notice():
        output = on_failure.enter_context(contextlib.closing(MidiOutput(config.midi)))
        daemon = Daemon(config, source, output)
        on_failure.pop_all()
    on_stop_signal(daemon.request_stop)
    favour_audio_thread()
    try:
        _play(daemon, config, source)
    except MidiconvError as error:
        sys.exit(report(error))  # said now, because closing a lost device may hang
    finally:
        limit_exit_time()
        daemon.close()


def _play(daemon: "Daemon", config: "Config", source: "AudioSource") -> None:
    port = daemon.start()
    with contextlib.closing(Meter()) as meter:
        for tick, status in enumerate(daemon.watch()):
            if tick == 0:
                click.echo(_summary(config, source, port))
            meter.show(status)


def _summary(config: "Config", source: "AudioSource", port: str) -> str:
    tracking = config.tracking
    fixed = config.audio.channel or source.channels == 1
    channel = f"input {source.channels}" if fixed else "input 1 or 2"
    notes = f"{note_name(tracking.lowest_note)} to {note_name(tracking.highest_note)}"
    return (
        f"Audio     {source.name}, {channel}, {source.sample_rate} Hz\n"
        f"Buffer    {source.buffering()}\n"
        f"Tracking  {config.instrument}, {notes}, A = {tracking.concert_pitch_hz:g} Hz\n"
        f"MIDI      {port}, bend range {config.midi.bend_range}\n"
        f"Ready.{' Ctrl-C stops.' if sys.stdout.isatty() else ''}"
    )
