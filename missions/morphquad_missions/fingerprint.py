"""A digest of everything that goes into a compiled function's machine code.

That is its bytecode, the value of every global that it reads, and the same for every function that
it calls, whichever files they are in. They are read from memory, as Numba reads them. A digest of
the files could describe other code than a process holds: during an upgrade, or with a stale `.pyc`.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from types import CodeType, ModuleType
from typing import Any, cast

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

# Numba has its own implementations of these, so the versions stand for their contents.
_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "_operator"}
_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)


def fingerprint(function: Dispatcher, signature: Any, processor: Any) -> str:
    """Raises TypeError if the function reads a value whose changes could go unnoticed."""
    arguments = _Description(function)
    parts = [_VERSIONS, processor, arguments.of(signature, "an argument")]
    reached = list(dict.fromkeys([function, *arguments.callees]))
    for each in reached:
        digest, callees = _own_part(each)
        reached += [callee for callee in dict.fromkeys(callees) if callee not in reached]
        parts.append((digest, [reached.index(callee) for callee in callees]))
    return _digest(parts)


@cache
def _own_part(function: Dispatcher) -> tuple[str, list[Dispatcher]]:
    """The digest of one function without its callees, and those callees."""
    source = function.py_func
    values = {
        "its code": source.__code__,
        "its options": tuple(sorted(function.targetoptions.items())),
        "a default": (source.__defaults__, tuple((source.__kwdefaults__ or {}).items())),
        "its closure": tuple(cell.cell_contents for cell in source.__closure__ or ()),
    }
    for code in _nested(source.__code__):
        for instruction in dis.get_instructions(code):
            if instruction.opname == "LOAD_GLOBAL" and instruction.argval in source.__globals__:
                values[instruction.argval] = source.__globals__[instruction.argval]
    description = _Description(function)
    parts = [(name, description.of(value, name)) for name, value in values.items()]
    return _digest((description.place, parts)), description.callees


class _Description:
    """Turns the values that one function uses into plain data, the same in every process."""

    def __init__(self, function: Dispatcher) -> None:
        self.place = f"{function.py_func.__module__}.{function.py_func.__qualname__}"
        self.callees: list[Dispatcher] = []
        self._code = function.py_func.__code__
        self._modules: set[ModuleType] = set()

    def of(self, value: Any, name: str) -> Any:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, Dispatcher):
            self.callees.append(value)
            return "callee"
        if isinstance(value, tuple):
            return getattr(value, "_fields", None), [self.of(item, name) for item in value]
        if isinstance(value, frozenset):
            return sorted(repr(self.of(item, name)) for item in value)
        if isinstance(value, np.ndarray | np.generic):
            return repr(value.dtype), value.shape, value.strides, value.tobytes()
        if isinstance(value, np.dtype | Enum | slice):
            return repr(value)
        if isinstance(value, CodeType):
            # Without the file and the line numbers, so that a new comment costs no compilation.
            arity = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            names = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
            constants = self.of(value.co_consts, name)
            return value.co_code, value.co_exceptiontable, arity, names, constants
        if isinstance(value, ModuleType):
            return value.__name__, self._attributes(value)
        if isinstance(value, numba.types.BaseTuple):
            items = tuple(cast(Any, value).types)
            return str(value), getattr(value, "fields", None), self.of(items, name)
        if isinstance(value, numba.types.Dispatcher):
            return self.of(value.dispatcher, name)
        if isinstance(value, numba.types.Type):
            return str(value), repr(value)
        if isinstance(value, type) and issubclass(value, Enum):
            return [(key, repr(member)) for key, member in value.__members__.items()]
        if isinstance(value, type) and hasattr(value, "_fields"):
            defaults = tuple(getattr(value, "_field_defaults", {}).items())
            return value.__module__, value.__name__, value._fields, self.of(defaults, name)
        if callable(value) and _is_library(getattr(value, "__module__", None) or ""):
            return value.__module__, value.__name__
        raise TypeError(
            f"{self.place} uses {name}, a {type(value).__name__}, whose changes the cache of "
            "compiled code cannot follow. Use numbers, tuples, arrays and @compiled functions."
        )

    def _attributes(self, module: ModuleType) -> list[Any]:
        """Those that the function names, as in `constants.GRAVITY`."""
        if _is_library(module.__name__) or module in self._modules:
            return []
        self._modules.add(module)
        named = {name for code in _nested(self._code) for name in code.co_names}
        return [
            (name, self.of(getattr(module, name), f"{module.__name__}.{name}"))
            for name in sorted(named)
            if hasattr(module, name)
        ]


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _digest(data: Any) -> str:
    return hashlib.sha256(repr(data).encode()).hexdigest()[:32]
