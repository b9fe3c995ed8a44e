"""How the flight mathematics is compiled."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from morphquad_missions.code_cache import CodeCache

Array: TypeAlias = NDArray[np.float64]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba, once, and keep the result on disk."""
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    # Numba has no public way to choose a function's cache.
    dispatcher._cache = CodeCache(dispatcher)
    return cast(_Function, dispatcher)


def pinned(function: _Function) -> _Function:
    """A compiled function as Python should call it on every tick, with positional arguments.

    Numba's usual check of the arguments' types takes about as long as a tick's mathematics. Here it
    is made on the first call only, so later calls must pass the same kinds of record, and arrays
    that are laid out in the same way. Other types are not noticed, and would corrupt memory.
    Compiled code cannot call the result.
    """
    dispatcher: Any = function
    entry: Any = None

    def call(*arguments: object) -> Any:
        nonlocal entry
        if entry is None:
            entry = dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
        return entry(*arguments)

    return cast(_Function, update_wrapper(call, function, updated=()))
