"""The one interface behind which simulated and real vehicles sit."""

from typing import Protocol

from morphquad_agent.flight.checklist import ChecklistItem
from morphquad_agent.vision.pointing import Sighting
from morphquad_missions.compiled import Array, Record
from morphquad_missions.mission import Mission


class Vehicle(Protocol):
    rate_hz: float
    simulated: bool
    state: Record
    """The STATE estimate, updated in place."""
    truth: Record
    """TRUTH, for the record only."""
    crash: str | None
    """Why the vehicle can fly no further, once that is known."""
    sighting: Sighting | None
    """A hand that the vehicle's own camera reported during the last period."""

    def checklist(self) -> list[ChecklistItem]:
        """This kind of vehicle's own conditions for arming."""

    def stage(self, mission: Mission, standing: Array) -> None:
        """Get ready for a mission, while disarmed. A simulated vehicle moves to `standing`."""

    def advance(self, command: Record, reference: Record, mission_time: float) -> None:
        """Apply a COMMAND for one period and update `state`. The time is NaN between flights."""

    def task_results(self) -> dict[str, float]:
        """What the flight did to the scene, where that can be measured."""
