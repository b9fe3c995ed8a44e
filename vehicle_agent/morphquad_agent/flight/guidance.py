"""Where the controller's reference comes from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from morphquad_agent.estimation.hand_pose import HandDetection, turn_to_hand
from morphquad_agent.flight.playhead import Playhead
from morphquad_agent.flight.steering import JOG_INPUT_S, TARGET_LOST_S, Steering
from morphquad_agent.signals import State
from morphquad_missions.compiled import Array
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import Quat, exp_map, multiply, quat
from morphquad_missions.records import Records
from morphquad_missions.reference import Intent, Mode, Reference, Source
from morphquad_missions.segments import Segment
from morphquad_missions.vectors import Vec, scale, vec

_NO_SEGMENTS = Segment.array(0)


class Bookmark(NamedTuple):
    """A place in a plan, to come back to."""

    segments: Records[Segment]
    head: Playhead
    steering: Steering
    end: float


class Guidance:
    """Plays one plan at a time, or follows the operator's jogging."""

    def __init__(self, period: float) -> None:
        self.reference = Reference()
        self.segments = _NO_SEGMENTS
        self.withdrawing = False
        """The plan that is playing leaves a contact, and must be played to its end."""
        self._period, self._end = period, 0.0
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

    @property
    def still(self) -> bool:
        """Whether the reference has come to rest, and will stay so."""
        head, steering = self.head, self.steering
        if steering.jogging:
            return steering.jog_left <= 0 and not self._moving()
        if steering.feeling:
            return not (head.running or head.throttle)
        return head.played >= self._end or not (head.running or head.throttle)

    def follow(self, plan: Plan, withdrawing: bool = False) -> Iterator[None]:
        """Switch to a plan at once. The iterator is stepped after each tick, and ends with it."""
        self.segments, self.steering = plan.segments, Steering()
        self.head = Playhead(played=-self._period, throttle=1, running=1)
        # The margin absorbs rounding in the sum of periods.
        self._end, self.withdrawing = plan.duration - self._period / 1000, withdrawing
        return self.finish()

    def finish(self) -> Iterator[None]:
        """Ends with the plan that is playing."""
        while self.head.played < self._end:
            yield
        self.withdrawing = False

    def play_until(self, t: float) -> Iterator[None]:
        """Ends when the plan that is playing has reached this time, in seconds."""
        while self.head.played < t - self._period / 1000:
            yield

    def rejoin(self, t: float) -> None:
        """Play on from this time, after a task. The reference must be at the plan's pose then."""
        self.head.time, self.head.played, self.steering = t, t, Steering()

    def leave_step(self) -> None:
        self.head.left_step = 1

    def bookmark(self) -> Bookmark:
        steering = Steering()
        steering.copy_from(self.steering)
        return Bookmark(self.segments, self.head, steering, self._end)

    def return_to(self, bookmark: Bookmark) -> None:
        """The reference must be back at the pose that it had then."""
        self.segments, self.head, self.steering, self._end = bookmark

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
        self.reference.intent = Intent(step=-1, target=-1)
        self.reference.push = 0

    def point(self, attitude: Quat) -> None:
        self.steering.target, self.steering.target_left = attitude, TARGET_LOST_S

    def follow_hand(self, detection: HandDetection, state: State) -> None:
        """The turn is from the attitude that the vehicle had when the image was taken."""
        if self.source is Source.HAND and (turn := turn_to_hand(detection)) is not None:
            since = exp_map(scale(vec(state.angular_velocity), -detection.age_s))
            self.point(multiply(multiply(quat(state.quaternion), since), quat(turn)))

    def clear(self) -> None:
        """No reference: the rotors are stopped."""
        self.reference.fill(np.nan)
        self.rest()

    def rest(self) -> None:
        """As `clear`, but the record keeps the pose at which the vehicle landed."""
        self.segments, self.withdrawing = _NO_SEGMENTS, False
        self.reference.intent = Intent(step=-1, target=-1, mode=Mode.GROUND)

    def _until_still(self) -> Iterator[None]:
        while not self.still:
            yield
        yield

    def _moving(self) -> bool:
        return bool(np.abs([self.reference.velocity, self.reference.angular_velocity]).max() > 1e-9)
