"""Turning a valve by touch: go in, turn until the spokes bear, and count the angle from there.

The estimate of torque drifts as the vehicle rolls, since its own errors roll with it. So a turn is
made in strokes, and between them the fork lets go and the estimate is zeroed. That also proves
that the prongs still bore.
"""

import math
from enum import Enum, auto
from statistics import median
from typing import NamedTuple

from morphquad_agent.flight.tasks.fork import (
    FASTEST_RAD_S,
    LET_GO_RAD,
    MOST_LAG_RAD,
    TURN_RAD_S2,
    ForkMotions,
)
from morphquad_agent.flight.tasks.touch import Steps, Touch, closing_speed
from morphquad_missions.reference import Mode
from morphquad_missions.scene.valve import Valve
from morphquad_missions.steps.turn_valve import INSERTION_M, STROKE_DEG, TurnValve

# How far the tips go past the handle, and past its typed place once that has proved empty. Past
# the prongs' length of 11 cm, the fork's arms would wedge between the spokes.
_DEPTH_M, _DEEPER_M, _OUT_M = 0.065, 0.13, 0.08
# Where each further try goes in, across and up from the first.
_RETRIES_M = ((0.0, 0.035), (0.0, -0.035), (0.035, 0.0), (-0.035, 0.0))
_STALLED_SHARE, _STALLED_S, _STILL_RAD_S = 0.92, 0.7, 0.06
_LEAST_STROKE_RAD, _MOST_SEATING_RAD = math.radians(3), math.radians(60)
# A sound grip stays within all of these. Past one, the wheel may not have turned as the fork did.
_SETTLING_RAD, _REGAINING_RAD = (math.radians(-8), math.radians(37)), math.radians(6)
_DRAGGED_M, _STROKE_ASIDE_M, _MOST_DRIFT_NM = 0.095, 0.078, 1.0
_NUDGED_M = 0.03
_BREAKAWAY_SHARE, _SLIPPED_SHARE, _MOST_SLIPS = 0.6, 0.55, 3
# The tolerance is 10°. The rest is left for what the senses miss.
_WITHIN_DEG = 6.0
_CURVE_POINTS = 90


class _Ended(Enum):
    THERE = auto()
    STALLED = auto()
    SLIPPED = auto()


class _Sample(NamedTuple):
    angle: float
    torque: float


def _before_the_slip(samples: list[_Sample]) -> list[_Sample]:
    """The estimate takes a moment to fall, so the slip began where it was last near its peak."""
    peak = max(sample.torque for sample in samples[-60:])
    return samples[: 1 + max(i for i, each in enumerate(samples) if each.torque >= 0.9 * peak)]


class ValveTurn:
    """One `turn_valve` step. Angles and torques here count in the direction of its turn.

    `typed` is the depth at which the mission expects the prongs' tips to reach the handle.
    """

    def __init__(self, touch: Touch, step: TurnValve, valve: Valve, typed: float) -> None:
        self._touch, self._step, self._valve, self._typed = touch, step, valve, typed
        self._fork = ForkMotions(touch, step, valve, typed)
        self._goal = math.radians(abs(step.angle))
        self._turned, self._dragged_m, self._slips, self._unsure = 0.0, 0.0, 0, False

    def run(self) -> Steps[None]:
        self._touch.findings.measured |= {"valve_angle_deg": 0.0, "peak_torque_nm": 0.0}
        self._judge((yield from self._try() if self._fork.feels else self._turn_unfelt()))

    def leave(self, roll: float | None = None) -> Steps[None]:
        """Come out, and then turn until the reference has rolled so far in all."""
        yield from self._fork.come_out(-self._typed)
        self._touch.intent.mode = Mode.NEAR
        if roll is not None and abs(roll - self._fork.rolled) > math.pi / 2:
            yield from self._fork.roll_to(roll)

    def _try(self) -> Steps[_Ended | None]:
        """Go in, and if no spoke is felt, back off and go in elsewhere."""
        fork, depth, touched = self._fork, _DEPTH_M, False
        for retry, place in enumerate((*_RETRIES_M, None)):
            yield from fork.go_in(depth)
            stood_at = fork.depth if fork.blocked else None
            if (ended := (yield from self._turn())) is not None:
                return ended
            self._dragged_m += fork.pushed_aside()
            touched |= stood_at is not None or self._dragged_m > _NUDGED_M
            if place is None or (retry == 2 and not touched):
                break
            if stood_at is not None:
                depth = stood_at + _DEPTH_M
            elif not touched:
                depth = _DEEPER_M if retry == 0 else _DEPTH_M
            yield from fork.come_out(min(depth - _DEPTH_M, 0.0) - _OUT_M)
            # It turns back so as not to wind its cables, and so that it meets other gaps.
            yield from fork.roll_to(0.0 if self._valve.handle == "lever" else 0.25 * (retry + 1))
            yield from fork.shift(*place if touched or retry else (0.0, 0.0))
        return None

    def _turn(self) -> Steps[_Ended | None]:
        """None if no spoke was felt."""
        fork, left_at, zero, self._slips = self._fork, None, 0.0, 0
        while self._slips <= _MOST_SLIPS and (
            yield from fork.find_spokes(again=left_at is not None)
        ):
            before, left = self._turned, self._goal - self._turned
            aside = fork.pushed_aside()
            if left_at is not None:
                self._doubt(fork.roll - left_at > _REGAINING_RAD)
            elif self._dragged_m:
                self._doubt(self._dragged_m + aside > _DRAGGED_M)
            if fresh := left_at is None or abs(fork.roll - left_at) > 3 * LET_GO_RAD:
                fresh, zero = yield from self._take_hold()
            share = left / math.ceil(max(left, 1e-6) / math.radians(STROKE_DEG))
            fork.pushed_aside()
            ended, samples = yield from self._stroke(zero, before + share)
            self._doubt(fork.pushed_aside() > _STROKE_ASIDE_M)
            left_at, drift = fork.roll, (yield from fork.let_go())
            self._doubt(abs(drift) > _MOST_DRIFT_NM + 0.1 * samples[-1].torque)
            if fresh:
                slid = self._breakaway(samples, drift) - before
                samples = [each._replace(angle=each.angle - slid) for each in samples]
                zero += slid
            fell = max(each.torque for each in samples) - samples[-1].torque
            if samples[-1].torque - drift > 0.6 * fork.bearing_nm:
                self._note(samples, drift, ended is _Ended.STALLED)
            elif ended is _Ended.SLIPPED and fell > fork.bearing_nm:
                self._note(_before_the_slip(samples), 0.0)
                self._slips, left_at, self._unsure = self._slips + 1, None, True
            else:
                # What it felt was its own drift, so some of this stroke, or all, was in free air.
                self._set_turned(before)
                break
            there = self._goal - self._turned < _LEAST_STROKE_RAD
            idle = samples[-1].angle - before < _LEAST_STROKE_RAD
            if ended is _Ended.STALLED and (idle or there):
                return ended
            if there:
                return _Ended.THERE
            self._slips += idle
        return _Ended.SLIPPED if self._turned else None

    def _take_hold(self) -> Steps[tuple[bool, float]]:
        """Gives whether the valve stayed still meanwhile, and the roll at which it stood at 0."""
        fork, bore_at = self._fork, self._fork.roll
        if not (yield from fork.seat(_MOST_SEATING_RAD)):
            # A valve that is looser than typed turns all through the seating.
            self._unsure = True
            return False, bore_at - self._turned
        seated_at = fork.roll
        yield from fork.settle()
        self._doubt(not _SETTLING_RAD[0] < fork.roll - seated_at < _SETTLING_RAD[1])
        return True, fork.roll - self._turned

    def _doubt(self, unsound: bool) -> None:
        """A lever between the prongs turns as they do, wherever along it they are."""
        self._unsure |= unsound and self._valve.handle == "wheel"

    def _breakaway(self, samples: list[_Sample], drift: float) -> float:
        """The angle at which the valve began to move, if the prongs first slid a long way more."""
        running = median(each.torque for each in samples[len(samples) // 2 :]) - drift / 2
        needed = _BREAKAWAY_SHARE * min(running, self._valve.friction)
        angle = next((each.angle for each in samples if each.torque >= needed), 0.0)
        return angle - LET_GO_RAD / 2 if angle > samples[0].angle + LET_GO_RAD else samples[0].angle

    def _turn_unfelt(self) -> Steps[_Ended]:
        fork = self._fork
        yield from fork.go_in(INSERTION_M)
        yield from fork.roll_to(fork.rolled + fork.grip.slack)
        ended, samples = yield from self._stroke(fork.roll, self._goal)
        self._note(samples, (yield from fork.let_go()))
        return ended

    def _stroke(self, zero: float, goal: float) -> Steps[tuple[_Ended, list[_Sample]]]:
        """Turn the valve to `goal`. It stood at 0 when the vehicle's roll was `zero`."""
        fork, touch, limit = self._fork, self._touch, self._step.max_torque
        mean = self._step.turn_rate(touch.airframe.envelope)
        fastest = min(max(1.4 * mean, 0.02), 2 * FASTEST_RAD_S)
        samples, running, stalled_s, waited_s, fork.turning = [], 0.0, 0.0, 0.0, True
        while waited_s < 3:
            left = zero + goal - fork.rolled
            rate = closing_speed(left + 0.03, fastest, TURN_RAD_S2)
            passed = yield from fork.advance(rate if left > 0 and fork.lag < MOST_LAG_RAD else 0.0)
            samples.append(_Sample(fork.roll - zero, torque := fork.torque))
            self._set_turned(fork.roll - zero)
            running += (torque - running) * passed * (4.0 if torque > running else 0.7)
            if fork.feels and torque < _SLIPPED_SHARE * running:
                return _Ended.SLIPPED, samples
            moving = abs(touch.state.angular_velocity[0]) > min(_STILL_RAD_S, fastest / 2)
            straining = torque > _STALLED_SHARE * limit
            if straining and not moving:
                stalled_s += passed
            elif fork.lag > MOST_LAG_RAD and not moving:
                stalled_s += passed / (10 * limit)
            else:
                stalled_s = max(stalled_s - passed, 0.0)
            if stalled_s > _STALLED_S:
                return _Ended.STALLED, samples
            if left < 0.01 and fork.lag < 0.02:
                break
            waited_s += passed * (left < 0.01 and not straining)
        return _Ended.THERE, samples

    def _set_turned(self, angle: float) -> None:
        self._turned = max(angle, 0.0)
        self._touch.contact.turned = signed = self._fork.sign * self._turned
        self._touch.findings.measured["valve_angle_deg"] = math.degrees(signed)

    def _note(self, samples: list[_Sample], drift: float, stalled: bool = False) -> None:
        """Keep a stroke's angle, and its torques less the share of the drift that each had."""
        findings, fork = self._touch.findings, self._fork
        first, last = samples[0].angle, samples[-1].angle
        spacing, curve = max(abs(self._step.angle) / _CURVE_POINTS, 1.0), findings.torque_curve
        for sample in samples:
            angle, degrees = sample.angle - first, math.degrees(max(sample.angle, 0.0))
            torque = sample.torque - drift * min(max(angle / max(last - first, 0.1), 0.0), 1.0)
            findings.measured["peak_torque_nm"] = max(findings.measured["peak_torque_nm"], torque)
            # The estimate lags while the load comes on.
            due = angle > LET_GO_RAD and degrees >= spacing + abs(curve[-1][0] if curve else 0)
            if due or (stalled and sample is samples[-1]):
                curve.append((round(fork.sign * degrees, 1), round(torque, 2)))
        self._set_turned(last)

    def _judge(self, ended: _Ended | None) -> None:
        step, findings = self._step, self._touch.findings
        degrees, seat = math.degrees(self._turned), step.seat_deg(self._valve)
        turned = f"after {degrees:.0f}°"
        if ended is None:
            findings.fail("no valve was felt where the mission says", "no_valve")
        elif (
            self._unsure
            and (ended is not _Ended.STALLED or step.until_seated)
            and degrees > _WITHIN_DEG
        ):
            words = f"the tool turned {degrees:.0f}°, but its grip was unsound, so check the valve"
            findings.cannot_tell(words)
        elif ended is _Ended.SLIPPED and abs(degrees - abs(step.angle)) > _WITHIN_DEG:
            findings.fail(f"the tool lost its grip on the valve {turned}")
        elif step.until_seated and ended is not _Ended.STALLED:
            findings.fail(f"the valve had not seated {turned}")
        elif step.until_seated and seat is None:
            findings.cannot_tell(f"it stopped {turned}; without `travel`, it may be seized")
        elif step.until_seated and abs(degrees - abs(seat or 0)) > _WITHIN_DEG:
            words = f"the valve stopped {turned}, and its `travel` is {abs(seat or 0):g}°"
            findings.fail(words, "valve_stuck")
        elif not step.until_seated and degrees > abs(step.angle) + _WITHIN_DEG:
            findings.fail(f"the valve turned too far, by {degrees:.0f}°")
        elif not step.until_seated and degrees < abs(step.angle) - _WITHIN_DEG:
            words = f"the valve did not turn with {step.max_torque:g} N·m, {turned}"
            findings.fail(words, "valve_stuck")
        elif not self._fork.feels:
            findings.cannot_tell("this valve turns too lightly for its spokes to be felt")
        elif ended is _Ended.SLIPPED:
            findings.cannot_tell(f"the tool lost its grip on the valve {turned}")
        else:
            findings.succeed()
