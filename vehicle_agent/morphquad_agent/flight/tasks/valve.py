"""Turning a valve by touch: go in, turn until the spokes bear, and count the angle from there."""

import math
from enum import Enum, auto

import numpy as np

from morphquad_agent.flight.tasks.touch import FREE_LEARNING_PER_S, Steps, Touch, closing_speed
from morphquad_missions.quaternions import quat, rotate, turn_between
from morphquad_missions.reference import Mode
from morphquad_missions.scene.valve import Valve
from morphquad_missions.steps.turn_valve import TurnValve, grip_on

# How far past the typed handle the prongs' tips go on each try. They are 11 cm long.
_DEPTHS_M = (0.08, 0.15, 0.08)
_CHECKED_DEPTH_M, _KEEP_CLEAR_M = 0.05, 0.05
_INSERT_M_S, _BLOCKED_M = 0.13, 0.04
_SEARCH_RAD_S, _FASTEST_RAD_S, _TURN_RAD_S2 = math.radians(25), math.radians(60), 0.8
_SEARCH_BEYOND_RAD, _MOST_LAG_RAD = math.radians(25), math.radians(15)
_RELEASE_RAD = math.radians(12)
# The reference follows the fork when the valve pushes it aside by more than its own jitter.
_YIELD_PER_S, _JITTER_M, _MOST_YIELD_M = 1.4, 0.006, 0.1
# The estimate of torque errs by about half of the first as the vehicle rolls.
_BEARING_NM, _BEARING_SHARE, _FAINTEST_NM = 0.6, 0.45, 0.2
_SEARCH_LEARNING_PER_S = 1.0
_STALLED_SHARE, _STALLED_S, _STILL_RAD_S = 0.92, 0.7, 0.06
_SLIPPED_RAD = math.radians(8)
# The tolerance is 10°. The rest is left for what the senses miss.
_WITHIN_DEG = 6.0
_CURVE_POINTS = 90


class _Ended(Enum):
    THERE = auto()
    STALLED = auto()
    SLIPPED = auto()


class ValveTurn:
    """One `turn_valve` step. Angles and torques here count in the direction of its turn.

    `typed` is the depth at which the mission expects the prongs' tips to reach the handle.
    """

    def __init__(self, touch: Touch, step: TurnValve, valve: Valve, typed: float) -> None:
        self._touch, self._step, self._valve, self._typed = touch, step, valve, typed
        self._fork = touch.airframe.envelope.fork
        self._grip = grip_on(valve, self._fork)
        self._sign = math.copysign(1.0, step.angle)
        self._spin = -self._sign * touch.axis
        self._bearing_nm = min(_BEARING_NM, _BEARING_SHARE * min(valve.friction, step.max_torque))
        offset = np.array(valve.center) - touch.origin
        self._typed_center = touch.origin + offset - (offset @ touch.axis) * touch.axis
        self._yielded = np.zeros(3)
        self._depth = self._rate = self._moving_nm = 0.0
        self.rolled = 0.0
        """Radians that the reference has turned since the task began."""
        self._attitude = touch.reference.quaternion.copy()
        self._turned = 0.0
        self._lever_held = False

    @property
    def _torque(self) -> float:
        return -self._sign * self._touch.contact.load

    @property
    def _lag(self) -> float:
        """How far the vehicle is behind the reference."""
        touch = self._touch
        behind = turn_between(quat(touch.state.quaternion), quat(touch.reference.quaternion))
        return -self._sign * behind[0]

    def run(self) -> Steps[None]:
        touch, step, findings = self._touch, self._step, self._touch.findings
        findings.measured |= {"valve_angle_deg": 0.0, "peak_torque_nm": 0.0}
        touch.intent.mode, touch.intent.limit = Mode.TWIST, step.max_torque
        touch.intent.slack = self._sign * _RELEASE_RAD
        feels, ended = self._bearing_nm >= _FAINTEST_NM, None
        for depth in _DEPTHS_M:
            yield from self._go_in(self._safe_depth(depth) if feels else _CHECKED_DEPTH_M)
            began = self.rolled
            if not feels:
                yield from self._roll_to(began + self._grip.slack)
            if not feels or (yield from self._find_spokes()):
                ended = yield from self._turn(feels)
                free_nm = yield from self._release()
                if not feels or ended is _Ended.STALLED or free_nm > self._bearing_nm / 2:
                    if ended is not _Ended.SLIPPED:
                        break
                else:
                    ended = _Ended.SLIPPED
                    break
            # It backs off to try again, and turns back so as not to wind its cables.
            yield from self._go_in(-self._typed / 2)
            yield from self._roll_to(
                began + self._grip.period / 3 % 0.5 if ended is None else began
            )
        self._judge(ended, feels)

    def leave(self, roll: float) -> Steps[None]:
        """Come out, and then turn until the reference has `rolled` so far in all."""
        touch = self._touch
        yield from self._go_in(-self._typed)
        touch.intent.mode, touch.intent.slack = Mode.NEAR, 0
        touch.contact.learning = FREE_LEARNING_PER_S
        if abs(roll - self.rolled) > math.pi / 2:
            yield from self._roll_to(roll)

    def _safe_depth(self, wanted: float) -> float:
        """Less if the scene would come too near, but never less than the check has allowed for."""
        touch = self._touch
        pose = touch.reference.pose
        for depth in np.arange(wanted, _CHECKED_DEPTH_M, -0.01).tolist():
            pose[:3] = touch.reference.position + touch.axis * (
                self._typed + depth - touch.depth - touch.lead
            )
            if touch.others.to_scene(pose) > _KEEP_CLEAR_M:
                return float(depth)
        return _CHECKED_DEPTH_M

    def _advance(self, rate: float) -> Steps[float]:
        """One step of turning at this rate, while going toward the depth and yielding sideways."""
        touch, reference, axis = self._touch, self._touch.reference, self._touch.axis
        tip = (self._fork.reach - _CHECKED_DEPTH_M, 0.0, 0.0)
        pushed = touch.state.position - reference.position
        lead = -float(pushed @ axis)
        pushed += rotate(quat(touch.state.quaternion), tip)
        pushed -= rotate(quat(reference.quaternion), tip)
        pushed -= (pushed @ axis) * axis
        size = math.hypot(*pushed)
        yielding = pushed * (_YIELD_PER_S * max(size - _JITTER_M, 0.0) / max(size, 1e-9))
        if math.hypot(*self._yielded) > _MOST_YIELD_M and self._yielded @ yielding > 0:
            yielding[:] = 0
        inward = closing_speed(self._typed + self._depth - touch.depth - lead, _INSERT_M_S, 0.3)
        if inward > 0:
            inward *= min(1.0, max(0.0, 2 - 2 * lead / _BLOCKED_M))
        velocity = yielding + inward * axis
        if self._grip.off_centre > 1e-6 and (self._valve.handle == "wheel" or self._lever_held):
            arm = reference.position - self._typed_center - self._yielded
            velocity += rate * np.cross(self._spin, arm)
        touch.steer(velocity, rate * self._spin)
        passed = yield from touch.step()
        self._yielded += yielding * passed
        self.rolled += (
            -self._sign * turn_between(quat(self._attitude), quat(reference.quaternion))[0]
        )
        self._attitude[:], self._rate = reference.quaternion, rate
        return passed

    def _eased(self, wanted: float) -> float:
        most = _TURN_RAD_S2 / 100
        return (
            wanted
            if abs(wanted) < abs(self._rate)
            else self._rate + min(max(wanted - self._rate, -most), most)
        )

    def _go_in(self, depth: float) -> Steps[None]:
        """To this depth past the handle, or until a prong stands on something."""
        touch, self._depth, blocked_s = self._touch, depth, 0.0
        touch.contact.learning = _SEARCH_LEARNING_PER_S
        while abs(self._typed + depth - touch.depth - touch.lead) > 0.02 and blocked_s < 0.3:
            passed = yield from self._advance(0.0)
            blocked_s += passed * (depth > 0 and touch.lead > 0.6 * _BLOCKED_M)
            touch.contact.learning = _SEARCH_LEARNING_PER_S * (touch.lead < 0.015)

    def _roll_to(self, angle: float) -> Steps[None]:
        while abs(angle - self.rolled) > 0.02:
            wanted = closing_speed(angle - self.rolled, _FASTEST_RAD_S, _TURN_RAD_S2)
            yield from self._advance(self._eased(wanted))

    def _find_spokes(self) -> Steps[bool]:
        """Turning also slides a prong off a spoke that it stands on, and lets it drop in."""
        touch, bearing_s = self._touch, 0.0
        until = self.rolled + min(self._grip.period, 2 * self._grip.slack) + _SEARCH_BEYOND_RAD
        while self.rolled - self._lag < until:
            rate = _SEARCH_RAD_S if self._lag < _MOST_LAG_RAD else 0.0
            passed = yield from self._advance(self._eased(rate))
            torque = self._torque
            unloaded = torque < self._bearing_nm / 2 and touch.lead < 0.015
            touch.contact.learning = _SEARCH_LEARNING_PER_S * unloaded
            bearing_s = bearing_s + passed if torque > self._bearing_nm else 0.0
            if bearing_s > 0.05:
                return True
            until -= passed * 0.1 * (rate == 0)
        return False

    def _turn(self, feels: bool) -> Steps[_Ended]:
        touch, step, findings = self._touch, self._step, self._touch.findings
        goal, envelope = math.radians(abs(step.angle)), touch.airframe.envelope
        fastest = min(max(1.4 * step.turn_rate(envelope), 0.02), 2 * _FASTEST_RAD_S)
        touch.contact.learning, self._lever_held = 0, True
        zero, stalled_s, waited_s = self.rolled - self._lag - self._turned, 0.0, 0.0
        self._moving_nm = self._torque
        while waited_s < 3:
            left, lag = zero + goal - self.rolled, self._lag
            rate = closing_speed(left, fastest, _TURN_RAD_S2) if lag < _MOST_LAG_RAD else 0.0
            passed = yield from self._advance(self._eased(rate))
            angle, torque = self.rolled - self._lag - zero, self._torque
            moving = abs(touch.state.angular_velocity[0]) > min(_STILL_RAD_S, fastest / 2)
            if torque > self._bearing_nm / 2 or not feels:
                self._note(angle, torque, moving)
            elif angle - self._turned > _SLIPPED_RAD:
                return _Ended.SLIPPED
            straining = torque > _STALLED_SHARE * step.max_torque
            stalled_s = (
                stalled_s + passed if straining and not moving else max(stalled_s - passed, 0)
            )
            if stalled_s > _STALLED_S:
                return _Ended.STALLED
            if left < 0.02 and lag < 0.02:
                break
            waited_s += passed * (left < 0.02 and not straining)
        findings.measured["valve_angle_deg"] = self._sign * math.degrees(self._turned)
        return _Ended.THERE

    def _note(self, angle: float, torque: float, moving: bool) -> None:
        findings, measured = self._touch.findings, self._touch.findings.measured
        self._turned = max(self._turned, angle)
        self._touch.contact.turned = self._sign * self._turned
        degrees = measured["valve_angle_deg"] = self._sign * math.degrees(self._turned)
        measured["peak_torque_nm"] = max(measured["peak_torque_nm"], torque)
        if moving:
            self._moving_nm += 0.05 * (torque - self._moving_nm)
        spacing = max(abs(self._step.angle) / _CURVE_POINTS, 1.0)
        if abs(degrees) >= spacing * (len(findings.torque_curve) + 1):
            findings.torque_curve.append((round(degrees, 1), round(torque, 2)))

    def _release(self) -> Steps[float]:
        """Turn back off the spokes. Gives the torque that this took off the fork."""
        touch, self._lever_held, self._rate = self._touch, False, 0.0
        yield from self._roll_to(self.rolled - self._lag - min(_RELEASE_RAD, self._grip.slack))
        touch.intent.slack, elapsed = 0, 0.0
        while elapsed < 0.3:
            elapsed += yield from self._advance(0.0)
        return self._moving_nm - self._torque

    def _judge(self, ended: _Ended | None, feels: bool) -> None:
        step, findings = self._step, self._touch.findings
        degrees, seat = math.degrees(self._turned), step.seat_deg(self._valve)
        turned = f"after {degrees:.0f}°"
        if ended is None:
            findings.fail("no valve was felt where the mission says", "no_valve")
        elif ended is _Ended.SLIPPED:
            findings.fail(f"the tool lost its grip on the valve, {turned} at most")
        elif step.until_seated and ended is _Ended.THERE:
            findings.fail(f"the valve had not seated {turned}")
        elif step.until_seated and seat is None:
            findings.cannot_tell(f"it stopped {turned}; without `travel`, it may be seized")
        elif step.until_seated and abs(degrees - abs(seat or 0)) > _WITHIN_DEG:
            words = f"the valve stopped {turned}, and its `travel` is {abs(seat or 0):g}°"
            findings.fail(words, "valve_stuck")
        elif not step.until_seated and abs(degrees - abs(step.angle)) > _WITHIN_DEG:
            words = f"the valve did not turn with {step.max_torque:g} N·m, {turned}"
            findings.fail(words, "valve_stuck")
        elif not feels:
            findings.cannot_tell("this valve turns too lightly for its spokes to be felt")
        else:
            findings.succeed()
