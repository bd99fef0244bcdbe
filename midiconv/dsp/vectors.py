"""Vectors of eight samples, for the loops that numba does not vectorise well by itself.

A vector is one register on AVX and two on NEON. In a kernel, `+`, `-` and `*` work lane by lane.
Nothing here checks an index: the arrays must be contiguous, and long enough.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
VECTOR = ir.VectorType(ir.FloatType(), LANES)
FUSED = ("contract",)  # a product and a sum may become one instruction
_SAMPLE_BYTES = 4
_LANE = ir.IntType(32)

Vector = Any


def has_avx512() -> bool:
    """Whether numba compiles for a processor whose registers hold two vectors each."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return "+avx512f" in features


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


class Writer:
    """Writes vector instructions, in LLVM's language. Pointers are to samples."""

    def __init__(self, builder: Any, lanes: int = LANES) -> None:
        self.builder = builder
        self._vector = ir.VectorType(ir.FloatType(), lanes)

    def at(self, pointer: Any, index: Any) -> Any:
        return self.builder.gep(pointer, [_LANE(index) if isinstance(index, int) else index])

    def load(self, pointer: Any, index: Any) -> Any:
        return self.builder.load(self._vector_at(pointer, index), align=_SAMPLE_BYTES)

    def store(self, pointer: Any, index: Any, vector: Any) -> None:
        self.builder.store(vector, self._vector_at(pointer, index), align=_SAMPLE_BYTES)

    def spread(self, value: Any) -> Any:
        first = self.builder.insert_element(self._vector(ir.Undefined), value, _LANE(0))
        return self.pick(first, first, [0] * self._vector.count)

    def pick(self, a: Any, b: Any, lanes: Iterable[int]) -> Any:
        """The lanes of `b` are numbered on from those of `a`."""
        mask = ir.VectorType(_LANE, self._vector.count)(list(lanes))
        return self.builder.shuffle_vector(a, b, mask)

    def larger(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", a, b), a, b)

    def _vector_at(self, pointer: Any, index: Any) -> Any:
        return self.builder.bitcast(self.at(pointer, index), self._vector.as_pointer())


def written_by(write: Callable[..., Any], result: Any, *kinds: Any) -> Any:
    """What an intrinsic returns. `write` gets a Writer and the arguments, arrays as pointers."""
    if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in kinds):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        value = write(Writer(builder), *values)
        return context.get_dummy_value() if result is types.none else value

    return result(*kinds), generate


instruction: Callable[[Callable[..., Any]], Any] = intrinsic(prefer_literal=True)
_vector = _VectorType()


@instruction
def load(_context: Any, array: Any, _index: Any) -> Any:
    return written_by(Writer.load, _vector, array, types.intp)


@instruction
def store(_context: Any, array: Any, _index: Any, vector: Any) -> Any:
    return written_by(Writer.store, types.none, array, types.intp, vector)


@instruction
def spread(_context: Any, _value: Any) -> Any:
    """One value in every lane."""
    return written_by(Writer.spread, _vector, types.float32)


@instruction
def lanes_below(_context: Any, a: Any, b: Any) -> Any:
    """A bit for each lane in which `a` is less than `b`. The first lane's is the lowest."""

    def write(code: Writer, *both: Any) -> Any:
        bits = code.builder.bitcast(code.builder.fcmp_ordered("<", *both), ir.IntType(LANES))
        return code.builder.zext(bits, ir.IntType(64))

    return written_by(write, types.int64, a, b)


@instruction
def total(_context: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def write(code: Writer, sums: Any) -> Any:
        for apart in (4, 2, 1):
            sums = code.builder.fadd(sums, code.pick(sums, sums, (i ^ apart for i in range(LANES))))
        return code.builder.extract_element(sums, _LANE(0))

    return written_by(write, types.float32, vector)


def shuffle(*lanes: int) -> Any:
    """Makes a function of two vectors that picks these lanes. Those of the second are 8 to 15."""

    @instruction
    def pick(_context: Any, a: Any, b: Any) -> Any:
        return written_by(lambda code, *both: code.pick(*both, lanes), _vector, a, b)

    return pick


def _define(symbol: Any, name: str) -> None:
    @type_callable(symbol)  # type: ignore[untyped-decorator]
    def result(_context: Any) -> Any:
        return lambda a, b: _vector if a == b == _vector else None

    @lower_builtin(symbol, _VectorType, _VectorType)  # type: ignore[untyped-decorator]
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return getattr(builder, name)(*arguments, flags=FUSED)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
