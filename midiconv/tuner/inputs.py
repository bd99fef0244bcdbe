"""Where the tuner's tones come from: the running daemon, or an input that it opens itself."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from midiconv.analysis.tones import RecentAudio, Tone, inputs_of, note_range
from midiconv.config.schema import AudioConfig, Config
from midiconv.daemon.control import NotRunning, ask, playing_daemon
from midiconv.devices.audio_source import STALL_S, AudioSource, Stalled
from midiconv.devices.jack.client import jack_client
from midiconv.devices.jack.source import JackSource
from midiconv.devices.portaudio.source import PortAudioSource
from midiconv.errors import MidiconvError
from midiconv.process import limit_exit_time


@dataclass(frozen=True)
class TunerInput:
    name: str
    concert_pitch_hz: float
    notes: tuple[int, int]  # the lowest and the highest
    tone: Callable[[], Tone]  # raises MidiconvError once the input is lost


@dataclass(frozen=True)
class Chosen:
    """Which of the tuner's settings count for more than the daemon's."""

    device: bool
    channel: bool
    concert_pitch: bool


@contextlib.contextmanager
def open_tuner_input(config: Config, chosen: Chosen) -> Iterator[TunerInput]:
    daemon = playing_daemon(config.service.socket, tuner=True)
    if daemon and _holds_the_input(daemon, config, chosen):
        yield _through_daemon(daemon, config, chosen)
        return
    with contextlib.ExitStack() as closing:
        try:
            own = _listen(closing.enter_context(_source(config.audio)), config)
        except MidiconvError as error:
            if not daemon:
                raise
            raise MidiconvError(
                f"{error}\nThe running midiconv holds {daemon['device']}: "
                "leave out --device and --channel to tune through it, or stop it."
            ) from error
        yield own


def _holds_the_input(daemon: dict[str, Any], config: Config, chosen: Chosen) -> bool:
    if not (tuner := daemon.get("tuner")):
        return False
    if chosen.device and config.audio.device.lower() not in daemon["device"].lower():
        return False
    return not chosen.channel or set(inputs_of(config, 0)) <= set(tuner["inputs"])


def _through_daemon(daemon: dict[str, Any], config: Config, chosen: Chosen) -> TunerInput:
    wanted = inputs_of(config, 0) if chosen.channel else []

    def tone() -> Tone:
        try:
            tuner = ask(config.service.socket, "status").get("tuner")
        except MidiconvError as error:
            hung_up = isinstance(error.__cause__, (ConnectionError, ValueError))
            if not (hung_up or isinstance(error, NotRunning)):
                raise
            raise MidiconvError(
                "The running midiconv has stopped: start `midiconv tune` again."
            ) from error
        if not tuner:
            raise MidiconvError(f"The running midiconv has lost {daemon['device']}: reconnect it.")
        heard = not wanted or tuner["channel"] in wanted
        return Tone(tuner["hz"] if heard else None, tuner["level_db"], tuner["channel"])

    theirs = daemon["tuner"]
    notes = [*theirs["range"], *note_range(config)]
    return TunerInput(
        f"{daemon['device']}, through the running midiconv",
        config.tracking.concert_pitch_hz if chosen.concert_pitch else theirs["concert_pitch_hz"],
        (min(notes), max(notes)),
        tone,
    )


def _listen(source: AudioSource, config: Config) -> TunerInput:
    inputs = inputs_of(config, source.channels)
    if max(inputs) > source.channels:
        raise MidiconvError(
            f"There is no channel {max(inputs)}: {source.name} has {source.channels}. "
            'Lower audio.channel or set it to "auto".'
        )
    recent = RecentAudio(source.sample_rate, source.channels)
    source.start(recent.push)
    frames, heard_at = 0, time.monotonic()

    def tone() -> Tone:
        nonlocal frames, heard_at
        if recent.frames != frames:
            frames, heard_at = recent.frames, time.monotonic()
        elif time.monotonic() - heard_at > STALL_S:
            raise Stalled(source.name)
        if trouble := source.trouble():
            raise MidiconvError(f"{trouble} Start `midiconv tune` again when it is back.")
        return recent.tone(inputs, config.tracking.gate_close_db)

    return TunerInput(source.name, config.tracking.concert_pitch_hz, note_range(config), tone)


@contextlib.contextmanager
def _source(audio: AudioConfig) -> Iterator[AudioSource]:
    if audio.backend == "jack":
        with jack_client() as client:
            ports = JackSource(client, audio)
            client.set_process_callback(ports.deliver)
            client.set_shutdown_callback(lambda *_: setattr(ports, "server_died", True))
            client.activate()
            yield ports
        return
    device = PortAudioSource(audio)
    stalled = False
    try:
        yield device
    except Stalled:
        stalled = True
        raise
    finally:
        limit_exit_time()  # PortAudio may hang over a lost input, on closing or at exit
        if not stalled:
            device.close()
