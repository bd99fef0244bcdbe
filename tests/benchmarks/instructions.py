"""The callback's instructions, and the block that a Pi would need: scripts/count-arm64 runs this.

Its guest's clock counts a nanosecond for each instruction.
"""

import sys
import time

import numpy as np

from midiconv.bench.figures import BLOCK_SIZES, USABLE_SHARE
from midiconv.bench.workload import SAMPLE_RATE, busy_playing
from midiconv.config.loading import load_config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.engine import Engine
from midiconv.process import favour_audio_thread

PLAYING_S = 10
MODES = {"Default": {}, "`--chords`": {"tracking.chords": True}}
# Instructions a second: the clock, times a guess at the instructions in a cycle.
COMPUTERS = {"Pi 4": 1.5e9 * 0.8, "Pi 5": 2.4e9 * 1.5}


def worst_block(config, audio, frames):
    """The guest's own ticks fall on any block, and are some thousands of instructions."""
    relay, most = Relay(Engine(config, SAMPLE_RATE, 2), lambda _: None), 0
    favour_audio_thread()
    for start in range(0, len(audio) - frames + 1, frames):
        began = time.perf_counter_ns()
        relay.handle(audio[start : start + frames], False)
        most = max(most, time.perf_counter_ns() - began)
    assert not relay.error
    return most


def main():
    for mode, settings in MODES.items():
        config = load_config(overrides=settings)
        if "--compile" in sys.argv:
            worst_block(config, np.zeros((1, 2), np.float32), 1)
            continue
        audio = busy_playing(config.tracking, PLAYING_S)[:, None].repeat(2, axis=1)
        for frames in BLOCK_SIZES[BLOCK_SIZES.index(64) :]:
            count = worst_block(config, audio, frames)
            shares = {name: count / rate * SAMPLE_RATE / frames for name, rate in COMPUTERS.items()}
            words = ", ".join(f"{share:.0%} on a {name}" for name, share in shares.items())
            print(f"{mode}, {frames} frames: {count / 1e6:.2f} million instructions, {words}")
            if max(shares.values()) <= USABLE_SHARE:
                break


if __name__ == "__main__":
    main()
