"""The fork's motions in a valve's handle: in, round until it bears, off again, and out.

Angles and torques count in the direction of the step's turn. Depths are of the prongs' tips, in
metres past the handle's typed place.
"""

import math

import numpy as np

from morphquad_agent.flight.tasks.touch import FREE_LEARNING_PER_S, Steps, Touch, closing_speed
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate, turn_between
from morphquad_missions.reference import Mode
from morphquad_missions.scene.valve import Valve
from morphquad_missions.steps.turn_valve import INSERTION_M, TurnValve, grip_on
from morphquad_missions.vectors import Vec, add_scaled, clamp, cross, dot, norm, scale, sub, vec

FASTEST_RAD_S, TURN_RAD_S2, MOST_LAG_RAD = math.radians(60), 0.8, math.radians(15)
LET_GO_RAD = math.radians(6)

# From the rest of the scene, at any roll. It covers the tracking error and the yielding.
_KEEP_CLEAR_M = 0.1
_DOUBT_M = 0.07
# The reference waits for a fork that something stops or holds, which bounds the force.
_INSERT_M_S, _BLOCKED_M, _HELD_M, _HELD_S = 0.13, 0.04, 0.12, 12.0
# The reference follows the fork when the valve pushes it aside by more than its own jitter.
_YIELD_PER_S, _JITTER_M, _MOST_YIELD_M = 1.5, 0.012, 0.2
# The limit while the fork is to bear on nothing, and while it can reach nothing.
_IDLE_NM, _FREE_NM = 0.3, 2.0
# The estimate of torque errs by about half of the first as the vehicle rolls.
_BEARING_NM, _BEARING_SHARE, _FAINTEST_NM = 0.6, 0.45, 0.2
_SEARCH_RAD_S, _SEARCH_BEYOND_RAD, _SEARCH_ZEROING_PER_S = math.radians(25), math.radians(25), 1.0
# Any further back, and a grip that has no play would slip.
_CLEAR_RAD, _ZEROING_PER_S, _ZEROING_S = math.radians(2.5), 6.0, 0.45
# Under this share of the valve's friction, the prongs slide into place and the valve stays still.
_SEATING_SHARE, _SEATING_LAG_RAD, _SEATING_STROKE_M = 0.45, math.radians(5), 0.025
_SEATED_RAD, _SEATED_S = math.radians(1.5), 0.7
# How far the reference leads sideways, to slide the prongs along the spokes and to keep them there.
_SLIDING_M, _LEANING_M, _IN_LINE_RAD = 0.09, 0.04, math.radians(6)
# From the centre to a prong that the stem stops, and from the rim's middle to one that it stops.
_HUB_M, _RIM_M = 0.02, 0.015
_CENTRED_M = 0.015


class ForkMotions:
    """`typed` is the Touch's depth at which the mission expects the tips to reach the handle."""

    def __init__(self, touch: Touch, step: TurnValve, valve: Valve, typed: float) -> None:
        self._touch, self._most_nm, self._typed = touch, step.max_torque, typed
        self._size = touch.airframe.envelope.fork
        self._valve, self._is_lever = valve, valve.handle == "lever"
        self._seating_nm = min(_SEATING_SHARE * valve.friction, step.max_torque)
        # Leaning sideways, off the centre, could turn a light valve.
        self._firm = clamp(valve.friction / 1.5, 0.55, 1.0)
        self.grip = grip_on(valve, self._size)
        self.sign = math.copysign(1.0, step.angle)
        self.feels = _BEARING_SHARE * valve.friction >= _FAINTEST_NM
        self.bearing_nm = min(_BEARING_NM, _BEARING_SHARE * valve.friction, 0.7 * step.max_torque)
        """From this torque on, the prongs bear."""
        self.rolled = 0.0
        """Radians that the reference has turned since the task began."""
        self.roll = self.lag = self.rate = 0.0
        self.turning = False
        """Whether the handle moves with the fork."""
        self.aim = 0.0
        """The depth that it makes for."""
        self._axis, self._attitude = vec(touch.axis), quat(touch.reference.quaternion)
        self._spin = scale(self._axis, -self.sign)
        self._across = rotate(self._attitude, (0.0, 1.0, 0.0))
        self._across = add_scaled(self._across, self._axis, -dot(self._across, self._axis))
        self._up = cross(self._spin, self._across)
        self._pivot, self._yielded = vec(np.array(valve.center)), (0.0, 0.0, 0.0)
        self._asked_at = self._entered = self._yielded
        self._lean = self._pushed_m = 0.0
        self._off_centre: float | None = None
        """Metres along body y from the wheel's centre to the fork, once that has been felt."""
        touch.intent.mode, touch.intent.limit = Mode.TWIST, step.max_torque

    @property
    def torque(self) -> float:
        return -self.sign * float(self._touch.contact.load)

    @property
    def depth(self) -> float:
        return self._touch.depth - self._typed

    @property
    def blocked(self) -> bool:
        """Whether a prong stands on something."""
        return self._touch.lead > 0.6 * _BLOCKED_M

    def pushed_aside(self) -> float:
        """The metres by which the handle has moved the fork sideways since this was last asked."""
        metres, self._asked_at = math.dist(self._yielded, self._asked_at), self._yielded
        return metres

    @property
    def _ease(self) -> float:
        """Slows a roll that pushes with one prong, which could drag the wheel unfelt."""
        return clamp(1 - (self._pushed_m - _JITTER_M) / 0.02, 0.2, 1.0)

    def advance(self, rate: float, eased: bool = True) -> Steps[float]:
        """One step of turning at this rate, while making for `aim` and yielding sideways."""
        touch, axis = self._touch, self._axis
        if eased and abs(rate) > abs(self.rate):
            rate = self.rate + clamp(rate - self.rate, -TURN_RAD_S2 / 100, TURN_RAD_S2 / 100)
        wanted = vec(touch.reference.position)
        pushed = sub(vec(touch.state.position), wanted)
        lead = -dot(pushed, axis)
        left = rotate(self._attitude, (0.0, 1.0, 0.0))
        pushed = add_scaled(add_scaled(pushed, axis, lead), left, self._lean)
        self._pushed_m = 0.0 if self._lean else norm(pushed)
        yielding = scale(pushed, _YIELD_PER_S * max(1 - _JITTER_M / max(norm(pushed), 1e-9), 0.0))
        too_far = norm(self._yielded) > _MOST_YIELD_M and dot(self._yielded, yielding) > 0
        if too_far or (norm(yielding) and self._nears_scene(scale(yielding, 0.1))):
            yielding = 0.0, 0.0, 0.0
        inward = closing_speed(self.aim - self.depth - lead, _INSERT_M_S, 0.3)
        inward *= clamp(2 - 2 * (lead / _BLOCKED_M if inward > 0 else -lead / _HELD_M), 0.0, 1.0)
        velocity = add_scaled(yielding, axis, inward)
        if self._off_centre is not None:
            velocity = add_scaled(velocity, cross(self._spin, left), rate * self._off_centre)
        elif self._is_lever:
            # About its typed pivot, the fork keeps its place along a lever.
            orbit = cross(self._spin, sub(wanted, self._pivot))
            velocity = add_scaled(velocity, orbit, rate * self.turning)
        elif self.grip.off_centre > 1e-6:
            orbit = cross(self._spin, sub(sub(wanted, self._pivot), self._yielded))
            velocity = add_scaled(velocity, orbit, rate)
        touch.steer(velocity, scale(self._spin, rate))
        passed = yield from touch.step()
        self._yielded = add_scaled(self._yielded, yielding, passed)
        attitude = quat(touch.reference.quaternion)
        self.rolled -= self.sign * turn_between(self._attitude, attitude)[0]
        self.lag = -self.sign * turn_between(quat(touch.state.quaternion), attitude)[0]
        self._attitude, self.rate, self.roll = attitude, rate, self.rolled - self.lag
        return passed

    def go_in(self, depth: float) -> Steps[None]:
        """To this depth, or until a prong stands on something."""
        touch, self.aim, blocked_s = self._touch, self._safe(depth), 0.0
        touch.intent.limit = self._most_nm
        while self.aim - self.depth - touch.lead > 0.02 and blocked_s < 0.3:
            outside = self.depth < -_DOUBT_M and touch.lead < 0.015
            touch.contact.learning = FREE_LEARNING_PER_S * outside
            blocked_s += (yield from self.advance(0.0)) * self.blocked
        touch.contact.learning = 0

    def come_out(self, depth: float) -> Steps[None]:
        """The fork rolls away from any torque, so that no spoke can hold it or be dragged."""
        touch, self.aim, held_s = self._touch, depth, 0.0
        self._lean, self._off_centre = 0.0, None
        touch.intent.limit, touch.intent.slack, touch.contact.zeroing = _FREE_NM, 0, 0
        while self.depth > depth + 0.025 and held_s < _HELD_S:
            held = touch.lead < -_BLOCKED_M
            outside = self.depth < -_DOUBT_M and not held
            touch.contact.learning = FREE_LEARNING_PER_S * outside
            rate = 0.0 if outside else clamp(self.torque, -0.15, 0.15) - self.torque
            rate += 0.3 * math.sin(4 * held_s) * held
            held_s += (yield from self.advance(clamp(rate, -0.5, 0.5), eased=False)) * held
        touch.contact.learning = FREE_LEARNING_PER_S

    def shift(self, across: float, up: float) -> Steps[None]:
        """In front of the handle, move to this offset from where the task began, by its axes."""
        touch = self._touch
        aside = add_scaled(scale(self._across, across), self._up, up)
        place = touch.origin + aside + touch.axis * (touch.depth + touch.lead)
        self._yielded = self._entered = self._asked_at = aside
        yield from touch.glide(place)

    def roll_to(self, angle: float) -> Steps[None]:
        while abs(angle - self.rolled) > 0.02:
            yield from self.advance(closing_speed(angle - self.rolled, FASTEST_RAD_S, TURN_RAD_S2))

    def find_spokes(self, again: bool) -> Steps[bool]:
        """Turning also slides a prong off a spoke that it stands on, and lets it drop in."""
        touch, bearing_s = self._touch, 0.0
        touch.intent.limit = self._most_nm
        play = 0.0 if again else max(min(self.grip.period, 2 * self.grip.slack), math.pi / 3)
        until = self.rolled + play
        # A light touch needs a slow search, both to be felt and to land softly.
        fastest = _SEARCH_RAD_S * clamp(self.bearing_nm / 0.4, 0.2, 1.0)
        stopped_s = 0.0
        while self.roll < until + _SEARCH_BEYOND_RAD and stopped_s < 3:
            stopped = self.lag > MOST_LAG_RAD
            passed = yield from self.advance(0.0 if stopped else fastest * self._ease)
            unloaded = self.torque < self.bearing_nm / 3 and self.lag < 0.02 and touch.lead < 0.015
            touch.contact.zeroing = _SEARCH_ZEROING_PER_S * unloaded
            bearing_s = bearing_s + passed if self.torque > self.bearing_nm else 0.0
            stopped_s += passed * stopped
            if bearing_s > 0.05:
                touch.intent.slack, touch.contact.zeroing = self.sign * 2 * LET_GO_RAD, 0
                return True
        return False

    def seat(self, most: float) -> Steps[bool]:
        """Bear lightly until the fork turns no further. False if it goes on for `most` radians.

        Working the prongs in and out frees them to slide along the spokes now, and not mid-turn.
        """
        intent, depth = self._touch.intent, self.aim
        intent.limit, began, marked = self._seating_nm, self.roll, self.roll
        still_s = elapsed = 0.0
        while (still_s < _SEATED_S or elapsed < 1.2) and marked - began <= most:
            self.aim = depth - _SEATING_STROKE_M * (elapsed % 1.2 < 0.5)
            passed = yield from self._bear()
            still_s, elapsed = still_s + passed, elapsed + passed
            if self.roll - marked > _SEATED_RAD:
                marked, still_s = self.roll, 0.0
        intent.limit, self.aim = self._most_nm, depth
        return marked - began <= most

    def settle(self) -> Steps[None]:
        """From a light bearing, slide along the spokes to where the prongs will stay.

        On two spokes that are not in line, a load slowly slides the prongs along, and the fork then
        rolls by up to 30° more than the wheel. It is stable only at the end where it has rolled
        furthest. A fork that is centred on two or four spokes needs none of this.
        """
        centred = math.dist(self._yielded, self._entered) < _CENTRED_M
        if self._is_lever or (self._valve.spokes in (2, 4) and centred):
            return
        self._off_centre = 0.0
        yield from self._slide(1.0)
        first, place = self.roll, self._touch.state.position.copy()
        yield from self._slide(-1.0)
        way = 1.0 if first > self.roll else -1.0
        if abs(first - self.roll) < _IN_LINE_RAD:
            way = 0.0
            yield from self._slide(1.0, math.dist(place, self._touch.state.position) / 2)
        elif way > 0:
            yield from self._slide(1.0)
        half = self._size.half_spread
        outermost = min(self._valve.diameter / 2 - _RIM_M, 2 * half - _HUB_M)
        self._lean, self._off_centre = way * _LEANING_M * self._firm, way * (outermost - half)

    def _slide(self, way: float, metres: float = math.inf) -> Steps[None]:
        """Along body y, so far or until it is stopped, and then bear lightly."""
        touch, elapsed, still_s = self._touch, 0.0, 0.0
        began = marked = vec(touch.state.position)
        touch.intent.limit, self._lean = (
            min(self._seating_nm, _IDLE_NM * self._firm),
            way * _SLIDING_M * self._firm,
        )
        while still_s < 0.7 and elapsed < 4 and math.dist(began, marked) < metres - 0.025:
            passed = yield from self._bear()
            elapsed, still_s = elapsed + passed, still_s + passed * (elapsed > 0.5)
            if math.dist(marked, touch.state.position) > 0.008:
                marked, still_s = vec(touch.state.position), 0.0
        touch.intent.limit, elapsed = self._seating_nm, 0.0
        self._lean = way * _LEANING_M * self._firm * (metres == math.inf)
        while elapsed < 0.7:
            elapsed += yield from self._bear()
        touch.intent.limit = self._most_nm

    def _bear(self) -> Steps[float]:
        """One step of keeping the reference just ahead, so that the limit sets the torque."""
        rate = clamp(9 * (_SEATING_LAG_RAD - self.lag), -FASTEST_RAD_S, _SEARCH_RAD_S * self._ease)
        return (yield from self.advance(rate, eased=False))

    def let_go(self) -> Steps[float]:
        """Turn back off the spokes and zero the estimate. Gives the torque that it still read."""
        contact, intent, self.turning = self._touch.contact, self._touch.intent, False
        back, elapsed = self.roll - _CLEAR_RAD, 0.0
        while abs(self.rolled - back) > 0.01 or elapsed < 0.9:
            # Unwinding the load through its own estimate would be slow.
            intent.limit = min(self._most_nm, _IDLE_NM) if elapsed < 0.45 else _FREE_NM
            rate = closing_speed(3 * (back - self.rolled), FASTEST_RAD_S, TURN_RAD_S2)
            elapsed += yield from self.advance(rate, eased=False)
        before, elapsed = float(contact.baseline[3]), 0.0
        intent.slack, contact.zeroing = 0, _ZEROING_PER_S
        while elapsed < _ZEROING_S:
            elapsed += yield from self.advance(0.0)
        intent.limit, contact.zeroing = self._most_nm, 0
        return self.sign * (float(contact.baseline[3]) - before)

    def _nears_scene(self, shift: Vec) -> bool:
        """Beside a wall, errors of the model can agree, and feel like a push toward it."""
        others, pose = self._touch.others, self._touch.reference.pose
        gap = others.to_scene(pose)
        pose[:3] += shift
        return gap < _KEEP_CLEAR_M + 0.03 and others.to_scene(pose) < gap - 0.3 * norm(shift)

    def _safe(self, wanted: float) -> float:
        """Less if the scene would come too near, down to the depth that the check has seen."""
        touch = self._touch
        pose: Array = touch.reference.pose
        rolls = [multiply(self._attitude, exp_map((k * math.pi / 4, 0.0, 0.0))) for k in range(4)]
        for depth in np.arange(wanted, INSERTION_M, -0.01).tolist():
            pose[:3] = touch.reference.position + touch.axis * (depth - self.depth - touch.lead)
            if all(touch.others.to_scene(np.array([*pose[:3], *q])) > _KEEP_CLEAR_M for q in rolls):
                return float(depth)
        return min(wanted, INSERTION_M - norm(self._entered))
