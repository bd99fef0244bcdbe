"""The network's forward pass, one frame at a time. `training/model.py` is its twin in torch.

Every key runs through the same weights, so a layer is a matrix of weights times rows that hold
one value a key. Each block lets keys tell one another what they hear, by weights that depend on
the interval alone, and keeps gated running means (the minGRU of Feng and others, 2024).
"""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples, Words
from midiconv.dsp.vectors import LANES, load, store
from midiconv.tracking.network.grid import (
    ANSWERS,
    BANDS,
    BLOCKS,
    KEYS,
    LOWEST_BAND,
    MEMORIES,
    TAPS,
    TOLD,
    WIDTH,
)
from midiconv.tracking.network.register import Register
from midiconv.tracking.network.simd import GROUP, convolve, layer, list_used_rows, multiply_pair

TAP_PLANES = np.array([plane for plane, _ in TAPS])
TAP_INTERVALS = np.array([interval for _, interval in TAPS])
TAP_STARTS = TAP_PLANES * BANDS + TAP_INTERVALS  # in the planes, for a key at band 0
# The least that a layer gives.
RECTIFIED, LINEAR = np.float32(0), np.float32(-np.inf)
# A block's mix reads these three kinds of row.
MIXED = WIDTH + TOLD + MEMORIES


class Network:
    first: Annotated[Samples, WIDTH, len(TAPS)]
    first_bias: Annotated[Samples, WIDTH]
    tell: Annotated[Samples, BLOCKS, TOLD, 2 * KEYS - 1]  # by interval, from the lowest up
    gate: Annotated[Samples, BLOCKS, 2 * MEMORIES, WIDTH]  # how fast each memory moves, and whither
    gate_bias: Annotated[Samples, BLOCKS, 2 * MEMORIES]
    mix: Annotated[Samples, BLOCKS, WIDTH, MIXED]
    mix_bias: Annotated[Samples, BLOCKS, WIDTH]
    last: Annotated[Samples, ANSWERS, WIDTH]
    last_bias: Annotated[Samples, ANSWERS]
    first_used: Annotated[Words, WIDTH // GROUP, 1 + len(TAPS)]  # the rows that are not pruned
    gate_used: Annotated[Words, BLOCKS, 2 * MEMORIES // GROUP, 1 + WIDTH]
    mix_used: Annotated[Words, BLOCKS, WIDTH // GROUP, 1 + MIXED]
    memories: Annotated[Samples, BLOCKS, MEMORIES, KEYS]
    taps: Annotated[Samples, len(TAPS), KEYS]  # scratch, as are the next two
    rows: Annotated[Samples, 2, MIXED, KEYS]  # a block reads one set, and writes the other
    gates: Annotated[Samples, 2 * MEMORIES, KEYS]
    answers: Annotated[Samples, ANSWERS, KEYS]  # from the register's lowest key
    first_band: int  # that key's
    keys: int


def set_up_network(network: Network, weights: Mapping[str, Samples], register: Register) -> None:
    network.first_band, network.keys = register.lowest_key - LOWEST_BAND, register.keys
    for name, values in weights.items():
        getattr(network, name)[...] = values
    list_used_rows(network.first, network.first_used)
    for block in range(BLOCKS):
        list_used_rows(network.gate[block], network.gate_used[block])
        list_used_rows(network.mix[block], network.mix_used[block])


@kernel
def forward(network: Network, planes: Samples) -> None:
    """Call once a frame, to fill `network.answers`."""
    units, keys = network.rows[0][:WIDTH], network.keys
    _read_taps(planes, network.first_band, network.taps, keys)
    layer(
        network.first, network.first_bias, network.first_used, network.taps, units, keys, RECTIFIED
    )
    for block in range(BLOCKS):
        rows, gates = network.rows[block % 2], network.gates
        units = rows[:WIDTH]
        for unit in range(TOLD):
            convolve(units[unit], network.tell[block, unit], rows[WIDTH + unit], keys)
        used = network.gate_used[block]
        layer(network.gate[block], network.gate_bias[block], used, units, gates, keys, LINEAR)
        _remember(gates, network.memories[block], rows[WIDTH + TOLD :], keys)
        units, used = network.rows[(block + 1) % 2][:WIDTH], network.mix_used[block]
        layer(network.mix[block], network.mix_bias[block], used, rows, units, keys, RECTIFIED)
    for pair in range(0, ANSWERS, 2):
        weights, bias = network.last[pair], network.last_bias[pair:]
        multiply_pair(weights, bias, units, network.answers[pair], keys)


@kernel
def _read_taps(planes: Samples, first_band: int, taps: Samples, keys: int) -> None:
    for tap in range(len(TAP_STARTS)):
        for key in range(0, keys, LANES):
            store(taps, tap * KEYS + key, load(planes, TAP_STARTS[tap] + first_band + key))


@kernel
def openness(gate: np.float32) -> np.float32:
    """A sigmoid that needs no exponential, and so runs on the vector units."""
    half = np.float32(0.5)
    return half + half * gate / np.sqrt(np.float32(1) + gate * gate)  # type: ignore[no-any-return]


@kernel
def _remember(gates: Samples, memories: Samples, out: Samples, keys: int) -> None:
    for unit in range(MEMORIES):
        for key in range(keys):
            gap = gates[MEMORIES + unit, key] - memories[unit, key]
            memories[unit, key] = out[unit, key] = (
                memories[unit, key] + openness(gates[unit, key]) * gap
            )
