import functools

import mido
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from midiconv import convert_file, load_config
from midiconv.midi import protocol
from midiconv.midi.thinning import MAX_WAITING, BendThinner
from tests.support.takes import assert_left_at_rest, read_midi

ERROR_STEPS = 204  # 5 cents of a range of 2


def held(messages, times):
    """The bend that a synth has at each time."""
    when, value = np.array([(m.time, m.pitch) for m in messages if m.type == "pitchwheel"]).T
    return value[np.searchsorted(when, times, side="right") - 1]


def fewest_points(values):
    """By trying every way to cut the curve."""

    @functools.cache
    def count(start):
        ends = range(start + 1, len(values) + 1)
        fits = (end for end in ends if np.ptp(values[start:end]) <= 2 * ERROR_STEPS)
        return 1 + min(map(count, fits)) if start < len(values) else 0

    return count(0)


@given(steps=st.lists(st.integers(-300, 300), min_size=1, max_size=20))
def test_the_points_are_the_fewest_that_stay_within_the_error(steps):
    curve = (1000 + np.cumsum(steps)).tolist()
    values = [-8000, *curve, 8000]
    thinner = BendThinner(5, 2)
    dated = [(i, protocol.pitch_bend(0, value)) for i, value in enumerate(values)]
    kept = [m for message in dated for m in thinner.take([message])] + thinner.finish()
    messages = [mido.Message.from_bytes(message, time=seconds) for seconds, message in kept]
    assert np.abs(held(messages, range(len(values))) - values).max() <= ERROR_STEPS
    assert len(kept) == fewest_points(curve) + 2


def test_a_curve_that_never_moves_holds_up_no_more_than_a_bounded_queue():
    thinner = BendThinner(5, 2)
    thinner.take([(0, protocol.pitch_bend(0, 0)), (1, protocol.pitch_bend(0, 3000))])
    notes = [(2 + i, protocol.note_off(0, 60)) for i in range(2 * MAX_WAITING)]
    assert len(thinner.take(notes)) > MAX_WAITING


def test_convert_thins_played_timing_and_keeps_the_notes(riff_file, tmp_path):
    def convert(error_cents, timing="played"):
        config = load_config(overrides={"midi.bend_error_cents": error_cents})
        path = tmp_path / f"{error_cents}-{timing}.mid"
        return read_midi(convert_file(riff_file, path, config=config, timing=timing).path)

    full, thin = convert(0), convert(5)
    times = np.arange(0.0001, full[-1].time, 0.001)
    assert np.abs(held(thin, times) - held(full, times)).max() <= ERROR_STEPS
    assert len(thin) < len(full) / 2
    notes = [[(m.note, round(m.time, 6)) for m in ms if "note" in m.type] for ms in (thin, full)]
    assert notes[0] == notes[1]
    assert_left_at_rest(thin)
    assert convert(5, "live") == convert(0, "live")
