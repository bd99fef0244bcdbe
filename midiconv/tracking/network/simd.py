"""Weighted sums of rows that hold one value a key, on the processor's vector units.

numba vectorises one loop at a time, and so stores every partial sum to memory. Here a tile of
sums is written as LLVM vectors, few enough to stay in registers on AVX and on NEON alike.
AVX-512 takes larger tiles, with the same result to the last bit.
All arrays are contiguous, and `keys`, the columns that are worked, is USUAL_KEYS or KEYS.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples, Words
from midiconv.dsp.vectors import FUSED, LANES, Writer, has_avx512, instruction, written_by
from midiconv.tracking.network.grid import KEYS, USUAL_KEYS

# A layer works out this many units together, and skips the rows that none of them weighs.
GROUP = 4
_USUAL_VECTORS = USUAL_KEYS // LANES
_ALL_VECTORS = KEYS // LANES
# The lanes of a register, and the vectors of a layer's first tile. Each later one takes two.
_REGISTER_LANES, _FIRST = (2 * LANES, _USUAL_VECTORS) if has_avx512() else (LANES, 3)


def list_used_rows(weights: Samples, used: Words) -> None:
    """For each GROUP of units, how many rows it weighs, and then which."""
    for group, listed in enumerate(used):
        rows = np.flatnonzero(weights[GROUP * group :][:GROUP].any(axis=0))
        listed[: 1 + len(rows)] = len(rows), *rows


@kernel
def layer(
    weights: Samples,
    bias: Samples,
    used: Words,
    rows: Samples,
    out: Samples,
    keys: int,
    least: np.float32,
) -> None:
    """`out = maximum(bias + weights @ rows, least)`, for whole groups of units."""
    count = len(rows)
    for group in range(len(used)):
        unit, own = GROUP * group, used[group]
        _tile(weights[unit], bias[unit:], own, rows, out[unit], count, least, 0, GROUP, _FIRST)
    for key in range(_FIRST * LANES, keys, 2 * LANES):
        for group in range(len(used)):
            unit, own = GROUP * group, used[group]
            _tile(weights[unit], bias[unit:], own, rows, out[unit], count, least, key, GROUP, 2)


@kernel
def multiply_pair(weights: Samples, bias: Samples, rows: Samples, out: Samples, keys: int) -> None:
    """`out = bias + weights @ rows` for two rows of weights. It reads the `rows` only once."""
    _tile(weights, bias, None, rows, out, len(rows), -np.inf, 0, 2, 7)
    if keys > USUAL_KEYS:
        _tile(weights, bias, None, rows, out, len(rows), -np.inf, USUAL_KEYS, 2, 2)


@kernel
def convolve(row: Samples, weights: Samples, out: Samples, keys: int) -> None:
    """Each key of `out` sums those of `row`, times `weights[KEYS - 1 + to - from]`."""
    if keys > USUAL_KEYS:
        _convolve(row, weights, out, _ALL_VECTORS)
    else:
        _convolve(row, weights, out, _USUAL_VECTORS)


class _Sum:
    """A vector that a loop adds to. LLVM keeps it in a register."""

    def __init__(self, code: Writer, start: Any) -> None:
        self._code, self._builder = code, code.builder
        self._place = cgutils.alloca_once_value(code.builder, code.spread(start))

    def add(self, factor: Any, vector: Any) -> None:
        term = self._builder.fmul(self._code.spread(factor), vector, flags=FUSED)
        self._builder.store(self._builder.fadd(self.value(), term, flags=FUSED), self._place)

    def value(self) -> Any:
        return self._builder.load(self._place)


def _registers(code: Writer, vectors: int) -> dict[int, Writer]:
    """A writer for each register that a row of so many vectors fills, by its first key."""
    keys = vectors * LANES
    starts = range(0, keys, _REGISTER_LANES)
    return {at: Writer(code.builder, min(_REGISTER_LANES, keys - at)) for at in starts}


def _read(code: Writer, pointer: Any, index: Any) -> Any:
    return code.builder.load(code.at(pointer, index))


@instruction
def _tile(
    _context: Any,
    weights: Any,
    bias: Any,
    used: Any,
    rows: Any,
    out: Any,
    _count: Any,
    _least: Any,
    _key: Any,
    high: Any,
    wide: Any,
) -> Any:
    """As `layer`, for the first `high` units and `wide` vectors from `key`.

    There are `count` rows. If `used` is None, it takes them all.
    """
    is_pruned = used is not types.none

    def write(code: Writer, *arguments: Any) -> None:
        weights, bias, used, rows, out, count, least, key = arguments[:8]
        builder, units = code.builder, range(high.literal_value)
        columns = _registers(code, wide.literal_value)
        biases = [_read(code, bias, unit) for unit in units]
        sums = {(unit, at): _Sum(columns[at], biases[unit]) for unit in units for at in columns}
        with cgutils.for_range(builder, builder.load(used) if is_pruned else count) as loop:
            index = _read(code, code.at(used, 1), loop.index) if is_pruned else loop.index
            row = code.at(code.at(rows, key), builder.mul(index, count.type(KEYS)))
            starts = (builder.mul(count, count.type(unit)) for unit in units)
            factors = [_read(code, code.at(weights, index), start) for start in starts]
            vectors = {at: column.load(row, at) for at, column in columns.items()}
            for (unit, at), each in sums.items():
                each.add(factors[unit], vectors[at])
        for (unit, at), each in sums.items():
            value = code.larger(each.value(), columns[at].spread(least))
            columns[at].store(code.at(out, key), unit * KEYS + at, value)

    numbers = (types.intp, types.float32, types.intp, high, wide)
    return written_by(write, types.none, weights, bias, used, rows, out, *numbers)


@instruction
def _convolve(_context: Any, row: Any, weights: Any, out: Any, wide: Any) -> Any:
    """Keys that lie whole vectors apart use the same vectors of weights, so they go together."""

    def write(code: Writer, row: Any, weights: Any, out: Any, _wide: Any) -> None:
        builder, keys = code.builder, wide.literal_value * LANES
        columns, sources = _registers(code, wide.literal_value), range(0, keys, LANES)
        sums = {to: _Sum(column, ir.FloatType()(0)) for to, column in columns.items()}
        with cgutils.for_range(builder, cgutils.intp_t(LANES)) as loop:
            factors = [_read(code, code.at(row, loop.index), source) for source in sources]
            unison = code.at(code.at(weights, KEYS - 1), builder.neg(loop.index))
            for interval in range(LANES - keys, keys, LANES):
                for source, factor in zip(sources, factors, strict=True):
                    if (to := source + interval) in sums:
                        sums[to].add(factor, columns[to].load(unison, interval))
        for to, each in sums.items():
            columns[to].store(out, to, each.value())

    return written_by(write, types.none, row, weights, out, wide)
