"""The one interface behind which simulated and real vehicles sit."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from morphquad_agent.estimation.hand_pose import HandDetection
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.events import Notice
from morphquad_agent.protocol.telemetry import CableWinding, ChecklistItem
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_missions.compiled import Array
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.reference import Reference

_MAX_NOTICES = 1000


class Fault(NamedTuple):
    """A vehicle's own reason to give up and land."""

    code: str
    reason: str
    blind: bool = False
    """Its height can no longer be trusted."""
    ordered: bool = False
    """A person asked for the landing, so a vehicle that has not started is disarmed."""


class Vehicle(ABC):
    """Every method is called on the control loop's thread, and must not block.

    A value that the vehicle cannot measure stays NaN.
    """

    simulated = False
    controls_itself = False
    """Its own firmware follows the reference. Our controller rests, and no gimbal is commanded."""
    tilts_to_move = False
    """An ordinary multirotor, whose roll and pitch cannot be chosen."""
    usual_limits = Failsafes()
    """The failsafe limits that suit this kind of vehicle, where its airframe file sets none."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = float(rate_hz)
        self.state = State()
        """The estimate, updated in place."""
        self.truth = Truth()
        """It goes only to the trace."""
        self.state.fill(float("nan"))
        self.truth.fill(float("nan"))
        self.crash: str | None = None
        """Why the vehicle can fly no further, once that is known. Its motors are then cut."""
        self.taken_over: str | None = None
        """Who else is flying it now. The flight ends, and the motors are left to them."""
        self.fault: Fault | None = None
        self.watched = False
        """Armed by someone else. It is recorded, and sent no setpoint."""
        self.can_take_over = False
        """It is watched, its firmware holds it in the air, and `take_over` would work."""
        self.abandoned = False
        """It can be taken over, and nobody else is steering it."""
        self.floor_known = True
        """False if the floor's height is taken from where it stood, and that was never seen."""
        self.gimbal_fault: str | None = None
        """Why the gimbals may not reach their commands, so that nothing waits for them."""
        self.support = 0.0
        """Set before each `advance`: 0 on the floor, rising to 1 as the rotors take the weight."""
        self.detection: HandDetection | None = None
        """A hand that the vehicle's own camera reported during the last period."""
        self.limits = self.usual_limits
        """Kept by the autopilot: the failsafe limits in force."""
        self.incidents: list[tuple[str, str]] = []
        """Codes and clauses, for the autopilot to raise as alerts and put in the summary."""
        self.notices: deque[Notice] = deque(maxlen=_MAX_NOTICES)

    @abstractmethod
    def advance(self, command: ActuatorCommand, reference: Reference, mission_time: float) -> None:
        """Apply a command for one period and update `state`. The time is NaN between flights."""

    @abstractmethod
    def stage(self, prepared: PreparedMission) -> None:
        """Get ready for a mission, while disarmed. Raises Refused if it cannot fly that one."""

    @abstractmethod
    def cut(self) -> None:
        """Stop the motors at once, whatever their state."""

    def checklist(self) -> list[ChecklistItem]:
        """This kind of vehicle's own conditions for arming."""
        return []

    def winding(self) -> CableWinding | None:
        """The count of the cables' turns, if this vehicle keeps one for the operator to confirm."""
        return None

    def confirm_winding(
        self, count_id: str, angles_deg: Sequence[float], added_turns: Sequence[int]
    ) -> None:
        """The operator saw that `winding`, and adds whole turns to it. May raise Refused."""
        raise Refused("This vehicle has no cable winding to confirm.")

    def engage(self) -> Iterator[None]:
        """Make the motors live. Stepped once a tick until that is confirmed; may raise Refused."""
        return iter(())

    def release(self) -> Iterator[None]:
        """Make the motors safe on the floor. Stepped once a tick until that is confirmed."""
        return iter(())

    def take_over(self) -> Iterator[None]:
        """Begin to steer a vehicle that `can_take_over`. Stepped once a tick until it obeys."""
        return iter(())

    def give_up_control(self) -> None:  # noqa: B027
        """End a `take_over` that has not worked, and leave the vehicle as it is."""

    def blank_absent(self, row: Array) -> None:  # noqa: B027
        """Set to NaN whatever in a row of the trace was not really measured or commanded."""

    def close(self) -> None:  # noqa: B027
        """The loop has ended, for whatever reason. Leave the vehicle safe; this one may block."""

    def task_truth(self, step: int) -> dict[str, float] | None:
        """What that step truly did, with the keys of `task_results`. Only a simulator knows."""
        return None

    def task_results(self) -> dict[str, float]:
        """What the flight did to the scene, where that can be measured."""
        return {}
