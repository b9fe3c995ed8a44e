"""How the flight mathematics is compiled, and the records it works on."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from morphquad_missions.code_cache import CodeCache

Array: TypeAlias = NDArray[np.float64]
# A NumPy record: `record.field` in compiled code, `record["field"]` in Python.
Record: TypeAlias = Any
# The one-element array that holds a record, `record.base`. Numba takes up to 15 µs to receive a
# record from Python and 0.3 µs for its cell, so functions called on every tick take cells.
Cell: TypeAlias = Any

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba, once, and keep the result on disk."""
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    # Numba has no public way to choose a function's cache.
    dispatcher._cache = CodeCache(dispatcher)
    return cast(_Function, dispatcher)


def record_type(**fields: int | tuple[int, ...] | np.dtype[Any]) -> np.dtype[Any]:
    """A record of floats. Each field is a count (1 for a scalar), a shape, or another record."""
    return np.dtype(
        [
            (name, shape)
            if isinstance(shape, np.dtype)
            else (name, "f8", () if shape == 1 else shape)
            for name, shape in fields.items()
        ]
    )


def new_record(kind: np.dtype[Any], **values: Any) -> Record:
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record


def as_floats(record: Record) -> Array:
    """The memory of a record from `new_record`, as one flat array."""
    return cast(Array, record.base.view(np.float64))
