"""What the tasks share: steering the reference by feel, and saying how it went.

A task is a generator that is stepped after each tick. It sets the reference's rates about a hundred
times a second, from what the estimator and the contact controller tell it.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Literal, TypeVar

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.tick import LoopState
from morphquad_missions.compiled import Array
from morphquad_missions.plan import TaskSpan
from morphquad_missions.quaternions import quat, turn_between, unrotate
from morphquad_missions.reference import Intent, Mode
from morphquad_missions.vectors import Vec, dot, sub, vec

T = TypeVar("T")
Steps = Generator[None, None, T]

FREE_LEARNING_PER_S = 2.5
"""How fast the baseline follows while nothing can be touched, as in free flight."""

_RATE_HZ = 100
_GLIDE_M_S, _GLIDE_M_S2, _GLIDE_RAD_S, _GLIDE_RAD_S2 = 0.3, 0.4, 0.8, 1.0
_CLOSING_PER_S = 2.2
_THERE_M, _THERE_RAD = 0.0015, 0.003


@dataclass
class Findings:
    """A task fills this in as it goes, so that one that is cut short still has its figures."""

    result: Literal["done", "failed", "unverified"] = "failed"
    message: str = "the flight left this step before it was finished"
    code: str = "task_failed"
    """Of the alert, if it failed."""
    asked: dict[str, float] = field(default_factory=dict)
    measured: dict[str, float] = field(default_factory=dict)
    torque_curve: list[tuple[float, float]] = field(default_factory=list)

    def fail(self, message: str, code: str = "task_failed") -> None:
        self.result, self.message, self.code = "failed", message, code

    def succeed(self) -> None:
        self.result, self.message = "done", ""

    def cannot_tell(self, message: str) -> None:
        self.result, self.message = "unverified", message


def closing_speed(gap: float, fastest: float, braking: float) -> float:
    """The speed, or turn rate, that closes this gap without overshoot. It has the gap's sign."""
    size = abs(gap)
    return math.copysign(min(fastest, math.sqrt(2 * braking * size), _CLOSING_PER_S * size), gap)


class Touch:
    """Takes the reference over from the plan, at rest in front of an object.

    `axis` is the unit vector into the object, in the world frame. Depths are metres along it from
    where the task began.
    """

    def __init__(self, loop: LoopState, span: TaskSpan, axis: Array, scene: Surroundings) -> None:
        self.state, self.contact = loop.state, loop.controller.contact
        self.reference, self.airframe = loop.guidance.reference, loop.airframe
        self.findings = Findings()
        self.origin, self.axis = self.reference.position.copy(), axis
        self.others = scene.split(span.target)[1]
        """The scene without the object."""
        self.retreat_m = math.inf
        """The most that leaving the object may take, if it moves along with the vehicle."""
        self._head, self._steering = loop.guidance.head, loop.guidance.steering
        self._ticks = max(1, round(1 / (_RATE_HZ * loop.period)))
        self.reference.intent = Intent(
            step=span.step, target=span.target, mode=Mode.NEAR, axis=axis
        )
        self.intent = self.reference.intent
        self._steering.feeling, self.contact.learning = 1, FREE_LEARNING_PER_S
        self.steer(0.0)

    @property
    def depth(self) -> float:
        """Of the vehicle."""
        return dot(sub(vec(self.state.position), vec(self.origin)), vec(self.axis))

    @property
    def lead(self) -> float:
        """How far the reference is ahead of the vehicle, along the axis."""
        return dot(sub(vec(self.reference.position), vec(self.state.position)), vec(self.axis))

    @property
    def speed(self) -> float:
        return float(self.state.velocity @ self.axis)

    def aim(self, axis: Array) -> None:
        self.axis = self.intent.axis = axis

    def steer(self, velocity: Array | Vec | float, turn_rate: Vec | None = None) -> None:
        """Both in the world frame, in metres and radians a second."""
        self._steering.velocity = velocity
        self._steering.angular_velocity = (
            0.0 if turn_rate is None else unrotate(quat(self.reference.quaternion), turn_rate)
        )

    def step(self) -> Steps[float]:
        """Gives the seconds that have passed. A pause slows them, and then stops the task."""
        head = self._head
        began = head.time
        self.intent.retreat = min(max(self.depth, 0.0), self.retreat_m)
        for _ in range(self._ticks):
            yield
        while head.throttle == 0:
            yield
        return head.time - began

    def wait(self, seconds: float) -> Steps[None]:
        self.steer(0.0)
        while seconds > 0:
            seconds -= yield from self.step()

    def ramp_force(self, newtons: float, seconds: float) -> Steps[None]:
        """Change the force along the axis smoothly to this."""
        first, u = float(self.reference.push @ self.axis), 0.0
        while u < 1:
            u = min(1.0, u + (yield from self.step()) / seconds)
            self.reference.push = self.axis * (first + (newtons - first) * u * u * (3 - 2 * u))

    def settle_on_estimate(self, attitude: bool = False) -> None:
        """Stop the reference where the object has stopped the vehicle."""
        self.steer(0.0)
        self.reference.position -= self.lead * self.axis
        self.reference.velocity = 0
        if attitude:
            self.reference.position = self.state.position
            self.reference.quaternion = self.state.quaternion

    def glide(self, position: Array, attitude: Array | None = None) -> Steps[None]:
        """Move the reference straight there, by the shortest turn, and stop."""
        reference, elapsed = self.reference, 0.0
        attitude = reference.quaternion.copy() if attitude is None else attitude
        while True:
            shift = position - reference.position
            turn = np.array(turn_between(quat(reference.quaternion), quat(attitude)))
            metres, radians = math.hypot(*shift), math.hypot(*turn)
            if metres < _THERE_M and radians < _THERE_RAD:
                break
            speed = closing_speed(metres, min(_GLIDE_M_S, _GLIDE_M_S2 * elapsed), _GLIDE_M_S2)
            rate = closing_speed(radians, min(_GLIDE_RAD_S, _GLIDE_RAD_S2 * elapsed), _GLIDE_RAD_S2)
            self._steering.velocity = shift * (speed / max(metres, 1e-9))
            self._steering.angular_velocity = turn * (rate / max(radians, 1e-9))
            elapsed += yield from self.step()
        self.steer(0.0)
