import os
import subprocess
import sys

import numpy as np
import pytest

from midiconv.dsp.vectors import has_avx512
from midiconv.tracking.network.grid import KEYS, USUAL_KEYS
from midiconv.tracking.network.simd import GROUP, convolve, layer, list_used_rows, multiply_pair


@pytest.fixture(params=[USUAL_KEYS, KEYS])
def keys(request):
    return request.param


def random(*shape):
    return np.random.default_rng(shape).standard_normal(shape, np.float32)


@pytest.mark.parametrize("units", [4, 12])
@pytest.mark.parametrize("least", [0, -np.inf])
def test_a_layer_fills_its_units_and_keys_and_no_others(units, least, keys):
    weights, bias, rows = random(units, 9), random(units), random(9, KEYS)
    weights[:4, 2:5] = weights[4:8] = weights[-1, 0] = 0  # pruned
    used = np.zeros((units // GROUP, 10), np.uint64)
    list_used_rows(weights, used)
    assert used[:, 0].tolist() == [6, 0, 9][: len(used)]
    out = random(units + 1, KEYS)
    expected = out.copy()
    expected[:units, :keys] = np.maximum(bias[:, None] + weights @ rows, least)[:, :keys]
    layer(weights, bias, used, rows, out[:units], keys, np.float32(least))
    assert out == pytest.approx(expected, abs=1e-5)


def test_a_pair_of_rows_is_multiplied(keys):
    weights, rows, out = random(2, 11), random(11, KEYS), random(2, KEYS)
    multiply_pair(weights, np.ones(2, np.float32), rows, out, keys)
    assert out[:, :keys] == pytest.approx((1 + weights @ rows)[:, :keys], abs=1e-5)


def test_weights_by_interval_are_a_convolution(keys):
    row, weights, out = random(KEYS), random(2 * KEYS - 1), np.ones(KEYS, np.float32)
    convolve(row, weights, out, keys)
    expected = np.convolve(weights, row[:keys])[KEYS - 1 :]
    assert out[:keys] == pytest.approx(expected[:keys], abs=1e-4)


@pytest.mark.skipif(not has_avx512(), reason="the other tests already use the smaller tiles")
def test_all_that_holds_for_the_tiles_of_other_processors():
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", __file__]
    plain = {**os.environ, "NUMBA_CPU_NAME": "generic"}
    done = subprocess.run(command, env=plain, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert "1 skipped" in done.stdout
