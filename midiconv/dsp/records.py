"""State for compiled code, declared as annotated classes and stored as numpy records.

A class lists its fields as `float`, `int`, `bool`, another such class, or
`Annotated[Samples, length, ...]`, with a length for each axis. Compiled code gets a reference to
the record and uses the fields by name, and the type checker sees the class.
"""

import functools
import struct
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Words = NDArray[np.uint64]
Record = TypeVar("Record")

_SCALARS = {float: np.float64, int: np.int64, bool: np.bool_}
_CODES = {float: "d", int: "q", bool: "?"}


@functools.cache
def layout(record: type) -> np.dtype[Any]:
    """The numpy type that holds the fields of this class.

    It must be the same object each time. numba compares an equal one field by field at every
    call, which takes several times as long as tracking a small block.
    """
    hints = get_type_hints(record, include_extras=True)
    return np.dtype([(name, _field(hint)) for name, hint in hints.items()], align=True)


def allocate(record: type[Record], count: int = 1) -> tuple[NDArray[Any], list[Record]]:
    """Zeroed records: as the array that compiled code takes, and one by one for Python."""
    array = np.zeros(count, layout(cast(type, record)))
    return array, list(array.view(np.recarray))


def packing(record: type) -> struct.Struct:
    """For reading records of plain fields as tuples, which is twice as fast as `tolist`."""
    codes = "".join(_CODES[hint] for hint in get_type_hints(record).values())
    return struct.Struct(codes + "0q")  # padded as `layout` pads


def _field(hint: Any) -> Any:
    if get_origin(hint) is None:
        return _SCALARS.get(hint) or layout(hint)
    array, *shape = get_args(hint)
    return (np.uint64 if array == Words else np.float32, tuple(shape))
