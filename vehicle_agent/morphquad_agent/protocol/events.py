"""Alerts for the operator, and the timed events that are kept with a flight."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal
from uuid import uuid4

from pydantic import AwareDatetime, Field

from morphquad_agent.protocol.telemetry import WireModel

Level = Literal["info", "warning", "critical"]


@dataclass(frozen=True)
class Notice:
    """Something that the flight code or a vehicle wants the operator to know."""

    level: Level
    code: str
    message: str
    t: float | None
    """Seconds since the mission's start, during a flight."""


MAX_ALERTS = 32
MAX_FLIGHT_EVENTS = 10_000
_URGENCY = {"info": 0, "warning": 1, "critical": 2}


def _now() -> datetime:
    return datetime.now(UTC)


class Alert(WireModel):
    """A notice that is shown to operators until one acknowledges it."""

    id: str = Field(default_factory=lambda: uuid4().hex, description="New each time it is raised")
    level: Level
    code: str
    message: str
    at: AwareDatetime = Field(default_factory=_now)
    t: float | None = Field(default=None, description="The flight's time, during one")


class FlightEvent(WireModel):
    """Something that happened during a flight, which is stored with it."""

    t: float = Field(description="On the time axis of the flight's samples")
    at: AwareDatetime = Field(default_factory=_now, description="By the vehicle's clock")
    kind: Literal["command", "alert", "setting", "link"]
    level: Level = "info"
    code: str = Field(description="The command's name, the alert's code, link_down or link_up")
    message: str


def with_alerts(held: Iterable[Alert], new: Iterable[Alert]) -> list[Alert]:
    """The most urgent first, then the newest. A new alert replaces one of its code and level."""
    newest: dict[tuple[str, str], Alert] = {}
    for alert in (*new, *held):
        newest.setdefault((alert.code, alert.level), alert)
    return sorted(newest.values(), key=lambda alert: -_URGENCY[alert.level])[:MAX_ALERTS]
