"""The doctor's checks of the audio input and the MIDI output."""

import contextlib
import math
from collections.abc import Iterator

from midiconv.analysis.frequency import Signal, frequency_hz
from midiconv.analysis.levels import SILENCE_DB, clipped_samples, peak_db
from midiconv.config.reach import below_the_range
from midiconv.config.schema import Config
from midiconv.daemon.control import playing_daemon
from midiconv.devices.audio_source import SILENCE_CAUSES
from midiconv.devices.jack.client import jack_client
from midiconv.devices.midi.output import MidiOutput, choose_port
from midiconv.errors import MidiconvError
from midiconv.setup.findings import Finding
from midiconv.setup.listening import open_tap
from midiconv.tracking.settings import LOWEST_SEMITONE

LISTEN_S = 0.5
# Mains hum has the pitch of a low note, but on no usable rig is it louder than this.
LOUDEST_HUM_DB = -34


def audio_input(config: Config) -> Iterator[Finding]:
    daemon = playing_daemon(config.service.socket)
    try:
        with open_tap(config.audio) as tap:
            audio = tap.record(LISTEN_S)
    except MidiconvError as error:
        if daemon is None:
            raise
        if config.audio.device.casefold() not in daemon["device"].casefold():
            raise MidiconvError(f"{error} The running midiconv has {daemon['device']}.") from error
        yield Finding("ok", f"{daemon['device']} is held by the running midiconv")
        if too_low := daemon.get("too_low"):
            yield Finding("warn", below_the_range(too_low))
        return
    if config.audio.channel:
        audio = audio[:, -1:]
    peak = max(peak_db(channel) for channel in audio.T)
    heard = f"{tap.name}, {tap.sample_rate} Hz"
    if clipped_samples(audio):
        yield Finding("warn", f"{heard}, is clipping: turn its gain down.")
    elif peak <= SILENCE_DB:
        yield Finding("warn", f"{heard}, gives only digital silence: {SILENCE_CAUSES}")
    else:
        yield Finding("ok", f"{heard}, peak {peak:.0f} dB")
    if peak > LOUDEST_HUM_DB:
        yield from _range(config, max(audio.T, key=peak_db), tap.sample_rate)


def _range(config: Config, audio: Signal, sample_rate: int) -> Iterator[Finding]:
    """A string that rings meanwhile shows whether the range reaches down to it."""
    tracking, hz = config.tracking, frequency_hz(audio, sample_rate)
    if hz and not isinstance(config.audio.channel, tuple):
        key = round(69 + 12 * math.log2(hz / tracking.concert_pitch_hz))
        if LOWEST_SEMITONE <= key < tracking.lowest_note:
            yield Finding("warn", below_the_range(key))


def midi_output(config: Config) -> Iterator[Finding]:
    """No port is opened, so that a synth which is being played hears nothing of this."""
    if config.audio.backend == "jack":
        with jack_client() as client:
            system, names = "JACK", [p.name for p in client.get_ports(is_midi=True, is_input=True)]
    else:
        with contextlib.closing(MidiOutput(config.midi)) as output:
            system, names = output.system, output.destinations()
    if config.midi.connect:
        name = names[choose_port(config.midi.connect, names, system)]
        yield Finding("ok", f'{system}, to "{name}"')
    elif system == "Windows MIDI":
        yield Finding(
            "FAIL", "Windows has no virtual ports: make one with loopMIDI, and set midi.connect."
        )
    else:
        yield Finding("ok", f'{system}, virtual port "{config.midi.port}"')
