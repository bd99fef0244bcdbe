"""Weighted sums of rows that hold one value a key, on the processor's vector units.

numba vectorises one loop at a time, and so stores every partial sum to memory. Here a row is
seven LLVM vectors, and two rows of sums stay in registers on AVX and on NEON alike.
"""

from itertools import chain
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples
from midiconv.tracking.chords.grid import KEYS

_LANES = 8
_VECTOR = ir.VectorType(ir.FloatType(), _LANES)
_FLOAT_BYTES = 4
_FUSED = ("contract",)


@kernel
def add_products(weights: Samples, rows: Samples, out: Samples) -> None:
    """`out += weights @ rows`, for contiguous arrays. `out` has an even number of rows."""
    for first in range(0, len(out), 2):
        _add_weighted(out[first:], weights[first:], rows, len(rows), KEYS, 2)


@kernel
def add_by_interval(row: Samples, weights: Samples, out: Samples) -> None:
    """Add to each key of `out` every key of `row`, times `weights[KEYS - 1 + to - from]`."""
    _add_weighted(out, row, weights[KEYS - 1 :], KEYS, -1, 1)


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def _add_weighted(
    _context: Any, out: Any, weights: Any, rows: Any, _count: Any, _stride: Any, sums: Any
) -> Any:
    """Add `count` rows, `stride` values apart, to each of the first `sums` rows of `out`."""
    if not all(array.layout == "C" for array in (out, weights, rows)):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        out_data, weight_data, row_data = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:3], arguments, strict=False)
        )
        count, stride = arguments[3:5]
        numbers = [count.type(number) for number in range(sums.literal_value)]
        targets = [_row_at(builder, out_data, number, stride.type(KEYS)) for number in numbers]
        totals = [
            [cgutils.alloca_once_value(builder, vector) for vector in _load(builder, target)]
            for target in targets
        ]
        with cgutils.for_range(builder, count) as loop:
            places = [builder.add(builder.mul(number, count), loop.index) for number in numbers]
            factors = [_spread(builder, builder.gep(weight_data, [place])) for place in places]
            row = _load(builder, _row_at(builder, row_data, loop.index, stride))
            for vector, *column in zip(row, *totals, strict=True):
                for factor, total in zip(factors, column, strict=True):
                    product = builder.fmul(factor, vector, flags=_FUSED)
                    builder.store(builder.fadd(builder.load(total), product, flags=_FUSED), total)
        for target, total in zip(chain(*targets), chain(*totals), strict=True):
            builder.store(builder.load(total), target, align=_FLOAT_BYTES)
        return context.get_dummy_value()

    return types.none(out, weights, rows, types.intp, types.intp, sums), generate


def _row_at(builder: Any, data: Any, index: Any, stride: Any) -> list[Any]:
    """Pointers to the vectors of one row."""
    start = builder.bitcast(builder.gep(data, [builder.mul(index, stride)]), _VECTOR.as_pointer())
    return [builder.gep(start, [index.type(part)]) for part in range(KEYS // _LANES)]


def _load(builder: Any, row: list[Any]) -> list[Any]:
    return [builder.load(pointer, align=_FLOAT_BYTES) for pointer in row]


def _spread(builder: Any, pointer: Any) -> Any:
    """A vector with this one value in every lane."""
    index = ir.IntType(32)
    first = builder.insert_element(_VECTOR(ir.Undefined), builder.load(pointer), index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, _LANES)(None))
