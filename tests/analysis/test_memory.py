import gc
import tracemalloc

import numpy as np

from midiconv.demo.string import Pluck, render
from tests.support.takes import RATE


def test_a_take_keeps_neither_its_audio_nor_its_curves_in_memory(analyzed):
    def kept_bytes(length_s):
        wave = render([Pluck(0.1 + n * (length_s + 0.2), length_s, 52) for n in range(4)], RATE)
        tracemalloc.start()
        try:
            take = analyzed(wave)
            gc.collect()
            kept = tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()
        assert len(take.notes) == 4
        assert not isinstance(take.recording.audio, np.ndarray)  # a mapping escapes tracemalloc
        return kept

    analyzed(render([Pluck(0.1, 0.3, 52)], RATE))
    assert kept_bytes(2.0) < kept_bytes(0.3) + 30_000
