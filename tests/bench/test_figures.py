import pytest

from midiconv.bench.figures import CallbackCost, Figures, smallest_block

COST = CallbackCost(64, 20e-6, 100e-6)


def test_the_tail_shows_two_slow_blocks_in_a_thousand_but_not_one_in_ten_thousand():
    assert CallbackCost.of(64, [1.0] * 9980 + [5.0] * 20) == CallbackCost(64, 1.0, 5.0)
    assert CallbackCost.of(64, [1.0] * 9999 + [5.0]).tail_s == 1.0


def test_the_figures_in_words():
    assert dict(Figures(312.4, COST, 0.8, 155_000_000, 32).rows()) == {
        "Throughput": "312 times real time",
        "Callback, median": "20.0 us, 1.5% of a 64-frame block at 48 kHz",
        "Callback, 99.9%": "100.0 us, 7.5% of a 64-frame block at 48 kHz",
        "Start-up": "0.80 s to the first possible note, with a warm cache",
        "Memory": "155 MB resident",
        "Smallest block": "32 frames (0.67 ms)",
    }


def test_missing_figures_are_said_to_be_missing():
    rows = dict(Figures(1, COST, 1, None, None).rows())
    assert rows["Memory"] == "not known here"
    assert rows["Smallest block"].startswith("none up to 4096 frames")


@pytest.mark.parametrize(("tail_s", "frames"), [(1e-4, 16), (6e-4, 64), (7e-4, 128), (1, None)])
def test_the_smallest_block_leaves_half_of_its_time_free(tail_s, frames):
    assert smallest_block(lambda size: CallbackCost(size, 0, tail_s)) == frames
