"""Where the controller's reference comes from."""

from collections.abc import Iterator

import numpy as np

from morphquad_agent.flight.playhead import Playhead
from morphquad_agent.flight.steering import JOG_INPUT_S, TARGET_LOST_S, Steering
from morphquad_missions.compiled import Array
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import Quat
from morphquad_missions.reference import Intent, Mode, Reference, Source
from morphquad_missions.segments import Segment
from morphquad_missions.vectors import Vec

_NO_SEGMENTS = Segment.array(0)


class Guidance:
    def __init__(self, period: float) -> None:
        self.reference = Reference()
        self.segments = _NO_SEGMENTS
        self._period = period
        self.head = Playhead()
        self.steering = Steering()
        self.clear()

    @property
    def pose(self) -> Array:
        return self.reference.pose

    @property
    def mode(self) -> Mode:
        return Mode(int(self.reference.intent.mode))

    @property
    def source(self) -> Source:
        """Of the attitude target that is wanted now."""
        return Source(int(self.reference.intent.track_source))

    def follow(self, plan: Plan) -> Iterator[None]:
        """Switch to a plan at once. The iterator is stepped after each tick, and ends with it."""
        self.segments, self.steering = plan.segments, Steering()
        self.head = Playhead(played=-self._period, throttle=1, running=1)
        # The margin absorbs rounding in the sum of periods.
        return self._until(plan.duration - self._period / 1000)

    def brake(self) -> Iterator[None]:
        """Slow to a stop along the path. The iterator ends once the reference is still."""
        self.head.running = self.steering.jog_left = 0
        return self._until_still()

    def resume(self) -> None:
        self.head.running = True

    def jog(self, velocity: Vec, angular_velocity: Vec) -> None:
        """Leave the plan, and move at these world and body rates for a moment."""
        steering = self.steering
        steering.velocity, steering.angular_velocity = velocity, angular_velocity
        steering.jogging, steering.jog_left = 1, JOG_INPUT_S
        self.reference.intent.step, self.reference.intent.track_source = -1, Source.NONE

    def point(self, attitude: Quat) -> None:
        self.steering.target, self.steering.target_left = attitude, TARGET_LOST_S

    def clear(self) -> None:
        """No reference: the rotors are stopped."""
        self.reference.fill(np.nan)
        self.rest()

    def rest(self) -> None:
        """As `clear`, but the record keeps the pose at which the vehicle landed."""
        self.segments = _NO_SEGMENTS
        self.reference.intent = Intent(step=-1, target=-1, mode=Mode.GROUND)

    def _until(self, end: float) -> Iterator[None]:
        while self.head.played < end:
            yield

    def _until_still(self) -> Iterator[None]:
        jogging = self.steering.jogging
        while self._moving() if jogging else self.head.throttle > 0:
            yield
        yield

    def _moving(self) -> bool:
        return bool(np.abs([self.reference.velocity, self.reference.angular_velocity]).max() > 1e-9)
