"""Records: named floats in one block of memory, shared by compiled code and Python.

Declare one like a dataclass. Its NumPy dtype, its Numba type and what mypy checks all follow:

    class Wheel(Record):
        angle: float = 0.0
        '''Radians.'''
        hub: Floats = Floats(3)
        '''Metres, in the body frame.'''
        brake: Brake = Brake()

    wheel = Wheel(hub=(0, 0, 1))
    wheels = Wheel.array(4)

Both kinds of code write `wheel.angle` and `wheels[0].hub`. Reading an array or a nested record
gives a view, and assigning to one copies into it. Flags, counts and enums are stored as floats.
Compiled code is given its records: it cannot create them or call their methods.
"""

import inspect
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    overload,
)

import numpy as np
from numpy.typing import ArrayLike, NDArray

from morphquad_missions.compiled import Array


class Floats:
    """Declares a field that is an array of this shape, at first all zeros."""

    def __init__(self, *shape: int) -> None:
        self.shape = shape

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, record: "Record", value: ArrayLike) -> None:
        record.__dict__[self._name][...] = value

    # With no real `__get__`, Python reads the view straight from the record's `__dict__`.
    if TYPE_CHECKING:

        def __get__(self, record: "Record", owner: type) -> Array: ...


class _Nested:
    """A field that is another record. It is read as `Floats` is."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __set__(self, record: "Record", value: "Record") -> None:
        target = record.__dict__[self._name]
        if type(value) is not type(target):
            raise TypeError(f"{self._name} must be a {type(target).__name__}.")
        target.copy_from(value)


def _scalar(index: int) -> property:
    def read(record: "Record") -> float:
        return record.data[index]

    def write(record: "Record", value: float) -> None:
        record.data[index] = value

    return property(read, write)


# Numba recognises NumPy's own types quickly, and any other object ten times more slowly. mypy is
# not told of these bases, so that it refuses `record["field"]`.
if TYPE_CHECKING:
    _NumpyScalar = object
    _NumpyArray = object
else:
    _NumpyScalar = np.void
    _NumpyArray = np.ndarray


@dataclass_transform(kw_only_default=True, eq_default=False)
class _Declared(_NumpyScalar):
    """Tells mypy that the keywords of a subclass's constructor are its fields."""

    data: "memoryview[float]"
    """The record's memory. Numba reads this on every call, and NumPy's own takes up to 15 µs."""

    if not TYPE_CHECKING:
        # Hides NumPy's attribute, so that the one in the record's `__dict__` is found.
        data = None


class Record(_Declared):
    """The base of every record. A subclass of a record has its fields and adds more."""

    dtype: ClassVar[np.dtype[np.void]]
    _own_dtype: ClassVar[np.dtype[np.void]]
    _fields: ClassVar[dict[str, "float | Floats | Record"]] = {}
    _spans: ClassVar[dict[str, slice]]
    _defaults: ClassVar[Array]

    def __init_subclass__(cls) -> None:
        declared = inspect.get_annotations(cls)
        for name in declared:
            if not isinstance(vars(cls).get(name), int | float | Floats | Record):
                raise TypeError(
                    f"{cls.__name__}.{name} needs a default: a number, Floats(...) or a record."
                )
            if name in {"data", "dtype", *vars(Record)}:
                raise TypeError(f"{cls.__name__}.{name}: every record already uses that name.")
        cls._fields = cls._fields | {name: vars(cls)[name] for name in declared}
        cls._spans = {}
        layout: list[tuple[Any, ...]] = []
        defaults: list[float] = []
        for name, field in cls._fields.items():
            start = len(defaults)
            if isinstance(field, Floats):
                layout.append((name, "f8", field.shape))
                defaults += [0.0] * math.prod(field.shape)
            elif isinstance(field, Record):
                layout.append((name, field.dtype))
                defaults += field.data
                setattr(cls, name, _Nested(name))
            else:
                layout.append((name, "f8"))
                defaults.append(field)
                setattr(cls, name, _scalar(start))
            cls._spans[name] = slice(start, len(defaults))
        cls.dtype, cls._defaults = np.dtype(layout), np.array(defaults, float)
        # An array with this dtype gives its elements as instances of the class.
        cls._own_dtype = np.dtype((cast(Any, cls), cls.dtype))

    if not TYPE_CHECKING:

        def __new__(cls, **values):
            return cls._over(cls._defaults.copy())

        def __init__(self, **values):
            for name, value in values.items():
                if name not in self._fields:
                    raise TypeError(f"{type(self).__name__} has no field {name!r}.")
                setattr(self, name, value)

    @classmethod
    def array(cls, count: int) -> "Records[Self]":
        """`count` records with the default values."""
        return _as_records(cls, np.tile(cls._defaults, count).view(cls.dtype))

    @classmethod
    def array_of(cls, records: Iterable[Self]) -> "Records[Self]":
        """An array that holds copies of these records."""
        floats = np.array([record.data for record in records], float)
        return _as_records(cls, floats.reshape(-1).view(cls.dtype))

    def copy_from(self, other: Self) -> None:
        """Overwrite every field in place."""
        self.data[:] = other.data

    def fill(self, value: float) -> None:
        """Set every float in the record to `value`."""
        np.asarray(self.data).fill(value)

    def is_finite(self) -> bool:
        """Whether the record holds no NaN and no infinity."""
        return all(map(math.isfinite, self.data))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return self._over, (np.array(self.data),)

    @classmethod
    def _over(cls, floats: Array) -> Self:
        record = cast(Self, floats.view(cls._own_dtype)[0])
        record._attach(floats)
        return record

    def _attach(self, floats: Array) -> None:
        views = self.__dict__
        views["data"] = floats.data
        for name, field in self._fields.items():
            if isinstance(field, Floats):
                views[name] = floats[self._spans[name]].reshape(field.shape)
            elif isinstance(field, Record):
                views[name] = field._over(floats[self._spans[name]])


_R = TypeVar("_R", bound=Record)


class Records(_NumpyArray, Generic[_R]):
    """An array of one kind of record, from `Record.array` or `Record.array_of`.

    As in NumPy, an index or a slice gives a view, and a mask or a list of indices gives a copy.
    """

    _kind: type[_R]

    @property
    def each(self) -> _R:
        """All the records at once: `wheels.each.hub` is a view with one row for each wheel.

        A `float` field is then an array too. Pass it through `column` to tell mypy so.
        """
        return cast(_R, _Columns(np.asarray(self)))

    @staticmethod
    def joined(parts: "Sequence[Records[_R]]") -> "Records[_R]":
        """One or more arrays, copied end to end."""
        return _as_records(parts[0]._kind, np.concatenate([np.asarray(part) for part in parts]))

    @overload
    def __getitem__(self, index: int) -> _R: ...
    @overload
    def __getitem__(self, index: slice | list[int] | NDArray[Any]) -> Self: ...
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            raise TypeError(f"Write records.each.{index} to get a field of every record.")
        if isinstance(index, int | np.integer):
            return self._kind._over(np.asarray(self)[index, None].view(np.float64))
        return _as_records(self._kind, np.asarray(self)[index])

    def __iter__(self) -> Iterator[_R]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self)} {self._kind.__name__} records>"

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return _as_records, (self._kind, np.array(self))

    def __array_finalize__(self, source: object) -> None:
        if isinstance(source, Records):
            self._kind = source._kind

    if TYPE_CHECKING:

        def __len__(self) -> int: ...
        def __setitem__(self, index: slice | NDArray[Any], records: Self) -> None: ...
        def copy(self) -> Self: ...


def column(field: float) -> Array:
    """Gives a `float` field of `Records.each` its true type: a view with one value a record."""
    return cast(Array, field)


def _as_records(kind: type[_R], array: NDArray[Any]) -> Records[_R]:
    records = cast(Records[_R], array.view(cast(Any, Records)))
    records._kind = kind
    return records


class _Columns:
    def __init__(self, array: NDArray[np.void]) -> None:
        self.__dict__["_array"] = array

    def __getattr__(self, name: str) -> Any:
        if name not in self._array.dtype.names:
            raise AttributeError(name)
        values = self._array[name]
        return _Columns(values) if values.dtype.names else values

    def __setattr__(self, name: str, value: Any) -> None:
        is_record = isinstance(value, Record)
        self._array[name] = np.frombuffer(value.data, value.dtype) if is_record else value
