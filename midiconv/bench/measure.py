"""Timing the engine and the audio callback."""

import functools
from collections import deque
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from midiconv.bench.figures import (
    CHORD_REFERENCE_BLOCK,
    REFERENCE_BLOCK,
    CallbackCost,
    Figures,
    smallest_block,
)
from midiconv.bench.startup import time_startup
from midiconv.bench.workload import SAMPLE_RATE, busy_playing
from midiconv.config.schema import Config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.devices.audio_source import AUTO_CHANNELS
from midiconv.engine import Engine
from midiconv.errors import MidiconvError
from midiconv.files.decoder import BLOCK_FRAMES
from midiconv.process import favour_audio_thread

ROUNDS = 3


def live_channels(config: Config) -> int:
    """How many channels `run` would open on an ordinary interface."""
    return config.audio.inputs_needed or AUTO_CHANNELS


def measure(config: Config, seconds: float) -> Figures:
    """Every figure, from this much synthesized playing."""
    channels = live_channels(config)
    audio = busy_playing(config.tracking, seconds)[:, None].repeat(channels, axis=1)
    engine_s = min(time_engine(config, audio, SAMPLE_RATE) for _ in range(ROUNDS))
    favour_audio_thread()
    cost_at = functools.cache(functools.partial(time_callback, config, audio))
    startup_s, resident_bytes = time_startup(config, channels)  # the cache is warm by now
    return Figures(
        times_real_time=len(audio) / SAMPLE_RATE / engine_s,
        callback=cost_at(CHORD_REFERENCE_BLOCK if config.tracking.chords else REFERENCE_BLOCK),
        startup_s=startup_s,
        resident_bytes=resident_bytes,
        smallest_block=smallest_block(cost_at),
    )


def time_engine(config: Config, audio: NDArray[np.float32], sample_rate: int) -> float:
    """Seconds to turn (frames, channels) audio into MIDI bytes, in blocks as from a file."""
    engine = Engine(config, sample_rate, audio.shape[1])
    began = perf_counter()
    for start in range(0, len(audio), BLOCK_FRAMES):
        engine.process(audio[start : start + BLOCK_FRAMES])
    engine.finish()
    return perf_counter() - began


def time_callback(config: Config, audio: NDArray[np.float32], frames: int) -> CallbackCost:
    """Time the daemon's own handler on every block of every round, with no port behind it."""
    port: deque[bytes] = deque(maxlen=1)
    relay = Relay(Engine(config, SAMPLE_RATE, audio.shape[1]), port.append)
    block = np.zeros_like(audio[:frames])
    durations = []
    for _ in range(ROUNDS):
        for start in range(0, len(audio) - frames + 1, frames):
            block[:] = audio[start : start + frames]  # as a driver fills its buffer
            began = perf_counter()
            relay.handle(block, False)
            durations.append(perf_counter() - began)
    if error := relay.error:
        raise MidiconvError(f"Playing failed ({type(error).__name__}: {error}).") from error
    return CallbackCost.of(frames, durations)
