"""How the flight mathematics is compiled."""

from collections.abc import Callable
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
