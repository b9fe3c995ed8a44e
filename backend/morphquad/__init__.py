"""Build, check, simulate and fly MorphQuad missions. Only the names in `__all__` are public."""

from morphquad._errors import CheckFailed, MissionError, StationError
from morphquad._mission import Mission
from morphquad._offline import check, simulate
from morphquad._results import (
    Finding,
    Flight,
    Report,
    Simulation,
    Summary,
    TaskRecord,
    TaskResult,
    Winding,
)
from morphquad._station import Station
from morphquad._vehicle import Vehicle

__all__ = [
    "CheckFailed",
    "Finding",
    "Flight",
    "Mission",
    "MissionError",
    "Report",
    "Simulation",
    "Station",
    "StationError",
    "Summary",
    "TaskRecord",
    "TaskResult",
    "Vehicle",
    "Winding",
    "check",
    "simulate",
]
