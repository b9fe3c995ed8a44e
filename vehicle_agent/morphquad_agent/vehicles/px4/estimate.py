"""PX4's estimate in our frames, kept continuous across the estimator's resets.

A reset is taken up by an offset, a turn about the vertical and a shift, which also carries
setpoints back into PX4's frame. While `fading` is set, a small one fades, so the vehicle drifts to
where it really should be. A large one is kept, since nobody knows which side of it was right.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.estimation.jump_limits import Jump
from morphquad_agent.vehicles.px4.frames import heading, swap_attitude, swap_body, swap_world
from morphquad_agent.vehicles.px4.messages import (
    AttitudeQuaternion,
    BodyRates,
    LocalPosition,
    Odometry,
    Translation,
)
from morphquad_missions.quaternions import Quat, exp_map, inverse, multiply, rotate
from morphquad_missions.vectors import UP, ZERO, Vec, add, add_scaled, limit_norm, scale, sub

LARGE_JUMP_M, LARGE_JUMP_RAD = 0.5, math.radians(30)

_FADE_M_S, _FADE_RAD_S, _FADE_M_S2 = 0.05, math.radians(2), 0.5
# The light messages carry no reset counter, so there a reset is a step that motion cannot explain.
_STEP_M, _STEP_RAD = 0.03, math.radians(2)
_HARDEST_M_S2, _HARDEST_RAD_S2 = 20.0, 50.0
_LONGEST_GAP_S = 0.3
_REBOOT_STEP_BACK_S = 1.0
# One old timestamp may be a delayed packet, so a reboot is believed only after several.
_STEPS_BACK_TO_BELIEVE = 3


class Kinematics(NamedTuple):
    position: Vec
    quaternion: Quat
    velocity: Vec
    angular_velocity: Vec


def _about_up(angle: float) -> Quat:
    return exp_map(scale(UP, angle))


def _floats(values: Iterable[float]) -> Vec:
    x, y, z = map(float, values)
    return (x, y, z)


class Estimate:
    def __init__(self, origin: Vec, from_odometry: bool) -> None:
        self.motion: Kinematics | None = None
        """In the missions' frame."""
        self.heard_at = -math.inf
        self.samples = 0
        self.rebooted = False
        """Set when PX4's clock goes back. The caller clears it."""
        self.jumps: list[Jump] = []
        """The resets seen so far. The caller removes those that it has reported."""
        self.absorbing = False
        """Whether resets are taken up. If not, the estimate is PX4's as it is."""
        self.fading = True
        self.lost = False
        """The offset is too large to fade."""
        self._origin, self._from_odometry = _floats(origin), from_odometry
        self._raw: Kinematics | None = None
        self._times: dict[str, float] = {}
        self._position_time = self._attitude_time = 0.0
        self._steps_back = 0
        self._counter: int | None = None
        self._attitude: AttitudeQuaternion | None = None
        self._turn: float = 0.0
        self._shift: Vec = ZERO
        self._drift: Vec = ZERO
        self._compile()

    @property
    def raw(self) -> Kinematics | None:
        """PX4's estimate in our axes, with no offset or origin."""
        return self._raw

    def take(self, message: Odometry | AttitudeQuaternion | LocalPosition, now: float) -> None:
        kind = message.msgname
        if (kind == "ODOMETRY") != self._from_odometry:
            return
        time = (
            message.time_usec / 1e6 if message.msgname == "ODOMETRY" else message.time_boot_ms / 1e3
        )
        step = time - self._times.get(kind, -math.inf)
        if step < -_REBOOT_STEP_BACK_S:
            self._steps_back += 1
            self.rebooted = self.rebooted or self._steps_back == 1
            if self._steps_back < _STEPS_BACK_TO_BELIEVE:
                return
            self.forget()
        elif step <= 0:
            return
        self._times[kind], self._steps_back = time, 0
        if message.msgname == "ODOMETRY":
            self._take_odometry(message, time, now)
        elif message.msgname == "ATTITUDE_QUATERNION":
            self._attitude = message
        elif (turn := self._attitude) and abs(turn.time_boot_ms / 1e3 - time) < _LONGEST_GAP_S:
            raw = _motion(message, (turn.q1, turn.q2, turn.q3, turn.q4), turn)
            self._update(raw, time, turn.time_boot_ms / 1e3, None, now)

    def forget(self) -> None:
        self._raw = self._attitude = self._counter = None
        self._times.clear()

    def stand_at_height(self, height: float, most_m: float) -> None:
        """Move the origin so that the vehicle is at this height now, unless that is too far."""
        if self._raw and abs(height - self._raw.position[2]) < most_m:
            self._origin = (*self._origin[:2], height - self._raw.position[2])

    def position_for_px4(self, position: Iterable[float]) -> Vec:
        return self.vector_for_px4(sub(_floats(position), add(self._origin, self._shift)))

    def velocity_for_px4(self, velocity: Iterable[float]) -> Vec:
        return self.vector_for_px4(sub(_floats(velocity), self._drift))

    def vector_for_px4(self, vector: Iterable[float]) -> Vec:
        return swap_world(rotate(_about_up(-self._turn), _floats(vector)))

    def attitude_for_px4(self, quaternion: Iterable[float]) -> Quat:
        w, x, y, z = map(float, quaternion)
        return swap_attitude(multiply(_about_up(-self._turn), (w, x, y, z)))

    def _take_odometry(self, message: Odometry, time: float, now: float) -> None:
        if message.frame_id not in (mavlink.MAV_FRAME_LOCAL_NED, mavlink.MAV_FRAME_LOCAL_FRD):
            return
        raw = _motion(message, message.q, message)
        if message.child_frame_id == mavlink.MAV_FRAME_BODY_FRD:
            in_body = swap_body((message.vx, message.vy, message.vz))
            raw = raw._replace(velocity=rotate(raw.quaternion, in_body))
        elif message.child_frame_id != message.frame_id:
            return
        self._update(raw, time, time, message.reset_counter, now)

    def _update(
        self, raw: Kinematics, time: float, attitude_time: float, counter: int | None, now: float
    ) -> None:
        if not (math.isfinite(sum(map(sum, raw))) and 0.99 < math.hypot(*raw.quaternion) < 1.01):
            return
        gap, turn_gap = time - self._position_time, attitude_time - self._attitude_time
        if not self.absorbing:
            self._drop_offset()
        elif self._raw and gap < _LONGEST_GAP_S:
            if counter is None or counter != self._counter:
                self._absorb(self._raw, raw, gap, turn_gap, certain=counter is not None)
            self._fade(raw.position, gap)
        self._raw, self._counter = raw, counter
        self._position_time, self._attitude_time = time, attitude_time
        turn = _about_up(self._turn)
        self.motion = Kinematics(
            add(self._shifted(raw.position), self._origin),
            multiply(turn, raw.quaternion),
            add(rotate(turn, raw.velocity), self._drift),
            raw.angular_velocity,
        )
        self.heard_at, self.samples = now, self.samples + 1

    def _absorb(
        self, old: Kinematics, new: Kinematics, gap: float, turn_gap: float, certain: bool
    ) -> None:
        expected = add_scaled(old.position, old.velocity, gap)
        attitude = multiply(old.quaternion, exp_map(scale(old.angular_velocity, turn_gap)))
        turned = heading(multiply(attitude, inverse(new.quaternion)))
        jump = Jump(math.dist(expected, new.position), abs(turned))
        if not (
            certain
            or jump.metres > _STEP_M + _HARDEST_M_S2 * gap**2 / 2
            or jump.radians > _STEP_RAD + _HARDEST_RAD_S2 * turn_gap**2 / 2
        ):
            return
        position = self._shifted(expected)
        velocity = add(rotate(_about_up(self._turn), old.velocity), self._drift)
        self._turn = math.remainder(self._turn + turned, math.tau)
        self._pin(new.position, position)
        self._drift = sub(velocity, rotate(_about_up(self._turn), new.velocity))
        offset_m = math.dist(position, new.position)
        self.lost = self.lost or offset_m > LARGE_JUMP_M or abs(self._turn) > LARGE_JUMP_RAD
        self.jumps.append(jump)

    def _fade(self, position: Vec, gap: float) -> None:
        self._drift = sub(self._drift, limit_norm(self._drift, _FADE_M_S2 * gap))
        if self.fading and not self.lost and (self._turn or any(self._shift)):
            shown = self._shifted(position)
            self._turn -= math.copysign(min(abs(self._turn), _FADE_RAD_S * gap), self._turn)
            self._pin(position, sub(shown, limit_norm(sub(shown, position), _FADE_M_S * gap)))

    def _shifted(self, position: Vec) -> Vec:
        return add(rotate(_about_up(self._turn), position), self._shift)

    def _pin(self, position: Vec, shown: Vec) -> None:
        self._shift = sub(shown, rotate(_about_up(self._turn), position))

    def _drop_offset(self) -> None:
        self._turn, self._shift, self._drift, self.lost = 0.0, ZERO, ZERO, False

    def _compile(self) -> None:
        """A reset in flight must not wait for the compiler."""
        still = Kinematics(ZERO, _about_up(0.0), ZERO, ZERO)
        self._absorb(still, still, 0.0, 0.0, certain=True)
        self._fade(ZERO, 0.0)
        self.jumps.clear()


def _motion(place: Translation, quaternion: Iterable[float], rates: BodyRates) -> Kinematics:
    return Kinematics(
        swap_world((place.x, place.y, place.z)),
        swap_attitude(quaternion),
        swap_world((place.vx, place.vy, place.vz)),
        swap_body((rates.rollspeed, rates.pitchspeed, rates.yawspeed)),
    )
