"""The flight record: an append-only file with every control tick of one flight.

Layout, little-endian: the 6 bytes "MQREC\\0", a uint16 version, a uint32 length, that many bytes
of JSON (FlightHeader), then rows of float64 over the header's columns. The row count is the
file's size, so a process killed at any moment leaves a readable record; a torn last row is ignored.
"""

import json
import struct
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    Field,
    ValidationError,
    field_validator,
)

from morphquad_agent.durable import replacing
from morphquad_agent.true_scene import TrueScene

Rows = NDArray[np.float64]
FLIGHT_ID_PATTERN = r"^[0-9a-f]{32}$"
VEHICLE_NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
FlightId = Annotated[str, Field(pattern=FLIGHT_ID_PATTERN)]
VehicleName = Annotated[str, Field(pattern=VEHICLE_NAME_PATTERN)]

# Nothing measured is larger, and both its square and its float32 are finite.
LARGEST_VALUE = 1e30
# The latest start and the longest time together fit an export's 64 bits of nanoseconds.
LONGEST_TIME_S = 4e9
_EARLIEST, _LATEST = datetime(1900, 1, 1, tzinfo=UTC), datetime(2400, 1, 1, tzinfo=UTC)

SUFFIX = ".mqrec"
SAMPLE = np.dtype("<f8")
_MAGIC = b"MQREC\0"
_VERSION = 1
_PREAMBLE = struct.Struct("<6sHI")


class RecordError(ValueError):
    """The file is not a flight record that this version reads."""


class UntimedRows(OSError):
    """Like a full disk, it leaves the record as it was and the rows with whoever wrote them."""


def _require_finite(value: Any) -> Any:
    """JSON would turn any other number into null, which could not be read back."""
    json.dumps(value, allow_nan=False, default=BaseModel.model_dump)
    return value


Finite = AfterValidator(_require_finite)
ColumnName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,63}$")]


class VehicleInfo(BaseModel):
    """The vehicle and the software that fly a flight."""

    name: VehicleName
    simulated: bool
    # Plain data, so that a record stays readable when the airframe model changes.
    airframe: Annotated[dict[str, Any], Finite]
    profile: str
    seed: int | None
    rate_hz: float = Field(gt=0, allow_inf_nan=False)
    software_version: str
    true_scene: TrueScene = None


class FlightHeader(BaseModel):
    """Everything about a flight that is known when it starts."""

    id: FlightId
    started_at: AwareDatetime = Field(ge=_EARLIEST, le=_LATEST)
    vehicle: VehicleInfo
    mission_name: str
    mission_text: str
    columns: tuple[ColumnName, ...] = Field(min_length=1, max_length=1024)

    @field_validator("columns")
    @classmethod
    def _each_once(cls, columns: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(columns)) < len(columns):
            raise ValueError("a column is named twice")
        return columns


def by_name(rows: Rows, columns: tuple[str, ...]) -> dict[str, Rows]:
    """A view of each column of `rows`, by its name."""
    return dict(zip(columns, rows.T, strict=True))


class Recording:
    """A flight's file of rows. One writer and any number of readers may use it at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            preamble = file.read(_PREAMBLE.size)
            if len(preamble) < _PREAMBLE.size or not preamble.startswith(_MAGIC):
                raise RecordError(f"{path} is not a flight record")
            _, version, length = _PREAMBLE.unpack(preamble)
            if version != _VERSION:
                raise RecordError(f"{path} has record version {version}; this reads {_VERSION}")
            try:
                self.header = FlightHeader.model_validate_json(file.read(length))
            except ValidationError as error:
                raise RecordError(f"{path} has a damaged header") from error
        self._data_start: int = _PREAMBLE.size + length
        self.row_bytes = SAMPLE.itemsize * len(self.header.columns)

    @classmethod
    def create(cls, path: Path, header: FlightHeader) -> Self:
        encoded = header.model_dump_json().encode()
        with replacing(path) as scratch:
            scratch.write_bytes(_PREAMBLE.pack(_MAGIC, _VERSION, len(encoded)) + encoded)
        return cls(path)

    def count(self) -> int:
        return (self.path.stat().st_size - self._data_start) // self.row_bytes

    def append(self, rows: Rows) -> None:
        """A value beyond LARGEST_VALUE is kept as NaN, which stands for absent."""
        columns = self.header.columns
        rows = rows.reshape(-1, len(columns))
        if "t" in columns and not (np.abs(rows[:, columns.index("t")]) <= LONGEST_TIME_S).all():
            raise UntimedRows(f"a row of flight {self.header.id} has no possible time")
        rows = np.where(np.abs(rows) <= LARGEST_VALUE, rows, np.nan)
        with self.path.open("r+b") as file:
            file.seek(self._data_start + self.count() * self.row_bytes)
            file.write(rows.astype(SAMPLE, copy=False).tobytes())

    def read(self, first: int, limit: int) -> Rows:
        """Up to `limit` rows, beginning with row number `first`."""
        with self.path.open("rb") as file:
            file.seek(self._data_start + first * self.row_bytes)
            data = file.read(limit * self.row_bytes)
        width = len(self.header.columns)
        return np.frombuffer(data, SAMPLE, len(data) // self.row_bytes * width).reshape(-1, width)

    def chunks(self, size: int = 8192) -> Iterator[Rows]:
        total = self.count()
        for first in range(0, total, size):
            yield self.read(first, min(size, total - first))
