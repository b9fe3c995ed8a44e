"""The alerts that nobody has acknowledged, and the events of the flight under way."""

from collections.abc import Collection

from morphquad_agent.logbook import Logbook
from morphquad_agent.protocol.events import (
    MAX_FLIGHT_EVENTS,
    Alert,
    FlightEvent,
    Notice,
    with_alerts,
)

# Commands have a lower limit, so that a flood of them leaves room for later faults.
MAX_COMMAND_EVENTS = MAX_FLIGHT_EVENTS // 2


class EventLog:
    def __init__(self, logbook: Logbook) -> None:
        self.alerts: list[Alert] = []
        """Replaced, never changed in place."""
        self.t: float | None = None
        """Seconds since the mission's start, or None between flights."""
        self.skipped = 0
        self._logbook = logbook
        self._count = 0

    def begin_flight(self) -> None:
        self._count = self.skipped = 0

    def note(self, event: FlightEvent) -> None:
        routine = event.kind in ("command", "setting") and event.code != "kill"
        if self._count < (MAX_COMMAND_EVENTS if routine else MAX_FLIGHT_EVENTS):
            self._count += 1
            self._logbook.note(event)
        else:
            self.skipped += 1

    def tell(self, notice: Notice) -> None:
        t = self.t if notice.t is None else notice.t
        level, code, message = notice.level, notice.code, notice.message
        if code == "settings" and t is not None:
            self.note(FlightEvent(t=t, kind="setting", code=code, message=message))
            return
        alert = Alert(level=level, code=code, message=message, t=t)
        self.alerts = with_alerts(self.alerts, [alert])
        if t is not None:
            self.note(FlightEvent(t=t, kind="alert", level=level, code=code, message=message))

    def acknowledge(self, ids: Collection[str]) -> None:
        self.alerts = [alert for alert in self.alerts if alert.id not in ids]
