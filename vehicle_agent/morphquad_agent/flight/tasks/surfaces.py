"""Perching and pushing by touch: find the face, settle flat on it, and only then do the work."""

import math

import numpy as np

from morphquad_agent.flight.tasks.touch import FREE_LEARNING_PER_S, Steps, Touch, closing_speed
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate, unrotate
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import unit
from morphquad_missions.scene.board import Board
from morphquad_missions.scene.wall import FOAM_THICKNESS_M
from morphquad_missions.steps.perch import RAMP_S, Perch
from morphquad_missions.steps.push import Push, braking_m_s2
from morphquad_missions.vectors import vec

# The face is sought from this far before its typed place to this far behind it.
_DOUBT_M = 0.23
_FAR_M_S, _SEEK_M_S = 0.2, 0.06
# Five times the noise of the estimate beside a ceiling.
_TOUCH_N = 3.0
_SEEK_LEARNING_PER_S = 1.5
_KEEP_CLEAR_M = 0.03
_SETTLE_N, _SETTLE_S, _SETTLE_RUNS_M = 5.0, 1.3, 0.06
_NO_LIMIT = 1e3

# A surface changes the thrust, so the baseline is measured as near to it as is safely clear.
_CALIBRATION_GAP_M, _CALIBRATION_S = 0.02, 3.0
# The tolerances are 15% and 10 cm. The rest is left for what the senses miss.
_FORCE_WITHIN, _PUSH_WITHIN_M = 0.08, 0.07
_LEAST_SURE_N = 4.0

_BALANCING_S, _UNEVEN_SHARE, _NAIL_TRIES = 1.0, 0.12, 8
# Any farther from the typed place, the block could be under a duct.
_FOAM_STEP_M, _FOAM_WITHIN_M = 0.065, 0.09
# A nail that stands 2 mm out lets the vehicle rock by more than this.
_SEATED_WITHIN_RAD, _ROCKING_S = math.radians(1.1), 0.45
_DIAGONALS = np.array([[1.0, 1.0], [1.0, -1.0]]) / math.sqrt(2)

_PUSH_LEAD_M, _PUSH_M_S2, _STUCK_S, _STILL_M_S = 0.2, 0.15, 1.0, 0.02
_NOT_THERE = "the surface was not where the mission says"


def inward_of(attitude: Array) -> Array:
    """The direction in which the feet point."""
    return np.array(rotate(quat(attitude), (0.0, 0.0, -1.0)))


def _seek(touch: Touch, slow_from: float, until: float, touch_n: float) -> Steps[bool]:
    """Advance until something stops the vehicle. Both limits are depths."""
    contact, speed = touch.contact, 0.0
    touch.intent.mode = Mode.NEAR
    while (depth := touch.depth) < until:
        wanted = max(_SEEK_M_S, closing_speed(slow_from - depth, _FAR_M_S, 0.2))
        touch.steer(touch.axis * speed)
        speed = min(wanted, speed + 0.4 * (yield from touch.step()))
        slowed = touch.speed < 0.5 * speed
        if contact.load > touch_n and slowed:
            contact.learning = 0
            touch.settle_on_estimate()
            return True
        doubtful = depth > slow_from and (slowed or contact.load > 0.4 * touch_n)
        contact.learning = 0 if doubtful else _SEEK_LEARNING_PER_S
        if (
            touch.others.to_scene(touch.reference.pose) < _KEEP_CLEAR_M
            and depth > slow_from + _DOUBT_M
        ):
            break
    touch.steer(0.0)
    return False


def _stand(touch: Touch, typed: float, settle_n: float, yielding: float) -> Steps[float | None]:
    """Find the face near the `typed` depth, and lean on it. Gives the depth of the first touch."""
    touch_n = min(_TOUCH_N, max(0.6 * settle_n, 1.0))
    while (yield from _seek(touch, typed - _DOUBT_M, typed + _DOUBT_M, touch_n)):
        first = touch.depth
        touch.intent.mode, touch.intent.limit = Mode.PRESS, _NO_LIMIT
        touch.contact.yielding = yielding
        yield from touch.ramp_force(settle_n, 0.4)
        yield from touch.wait(_SETTLE_S)
        if touch.depth - first < _SETTLE_RUNS_M or touch.contact.load > 0.7 * settle_n:
            return first
        # It was a gust.
        touch.contact.yielding = touch.reference.push = 0
        touch.settle_on_estimate()
    return None


def _lie_flat(touch: Touch) -> None:
    """Take the face to be wherever the feet now stand."""
    touch.settle_on_estimate(attitude=True)
    force = float(touch.reference.push @ touch.axis)
    touch.aim(inward_of(touch.state.quaternion))
    touch.reference.push, touch.contact.yielding = force * touch.axis, 0


def _let_go(touch: Touch, seconds: float) -> Steps[None]:
    yield from touch.ramp_force(0.0, seconds)
    touch.intent.mode, touch.intent.limit = Mode.NEAR, 0


def _back_off(touch: Touch, metres: float) -> Steps[None]:
    start = touch.reference.position.copy()
    touch.steer(-_SEEK_M_S * touch.axis)
    while (start - touch.reference.position) @ touch.axis < metres - 0.007:
        yield from touch.step()
    touch.steer(0.0)


def _calibrate(touch: Touch) -> Steps[None]:
    """Hover just off the face, and take the mean of the outside wrench there for the baseline."""
    standing, elapsed = touch.reference.position.copy(), 0.0
    yield from _let_go(touch, 0.3)
    yield from _back_off(touch, _CALIBRATION_GAP_M)
    yield from touch.wait(0.5)
    while elapsed < _CALIBRATION_S:
        touch.contact.learning = 1 / (elapsed + 0.3)
        elapsed += yield from touch.step()
    touch.contact.learning = 0
    touch.steer(_SEEK_M_S / 2 * touch.axis)
    while (standing - touch.reference.position) @ touch.axis > 0.003:
        yield from touch.step()
    touch.steer(0.0)


def _rock(touch: Touch, share: float, seconds: float) -> Steps[Array]:
    """Lean toward each foot, with this share of the torque that would tip the vehicle over.

    Gives a row for each diagonal: the radians by which its first foot went down, at most and least.
    """
    attitude, tilts = quat(touch.reference.quaternion), np.empty((2, 2))
    force = float(touch.reference.push @ touch.axis)
    torque = share * force * math.hypot(*touch.airframe.foot_spread_m) / 2
    for row, diagonal in enumerate(_DIAGONALS):
        for column, (x, y) in enumerate((diagonal, -diagonal)):
            touch.contact.torque = -y * torque, x * torque, 0.0
            yield from touch.wait(seconds)
            feet = unrotate(attitude, vec(inward_of(touch.state.quaternion)))
            tilts[row, column] = -diagonal @ feet[:2]
    touch.contact.torque = 0
    return tilts


def _nail_m(touch: Touch) -> float:
    """How far the nail goes into the foam before the feet reach the wall."""
    airframe = touch.airframe
    return round(FOAM_THICKNESS_M - airframe.leg_length_m + airframe.nail_reach_m, 6)


class _FoamSearch:
    """Where to try next, in metres forward and left of the typed place."""

    def __init__(self) -> None:
        self._place = self._anchor = np.zeros(2)
        self._untried = [np.array(way) * _FOAM_STEP_M for way in ((1, 0), (-1, 0), (0, 1), (0, -1))]
        self._level = np.zeros(2)
        self._last: tuple[int, float, float, float] | None = None

    def next_place(self, play: Array, middles: Array) -> Array:
        """For each diagonal: how far the vehicle rocked as a share of the whole, and about what."""
        row = int(play.argmin())
        if play.max() < _UNEVEN_SHARE and self._untried:
            # It stands flat beside the block, which shows only how the wall is tilted.
            self._place, self._level, self._last = self._untried.pop(0), middles, None
            return self._place
        # A leg meets the block, at the end of the diagonal that stays higher. A tilted wall can
        # hide which that is, so a move that does not help is made the other way.
        tilt = middles[row] - self._level[row]
        way = -math.copysign(1.0, tilt)
        if self._last and self._last[0] == row:
            _, way, last_play, last_tilt = self._last
            if play[row] < last_play + 0.05 and way * tilt > 0 and abs(tilt) > abs(last_tilt):
                way, self._place = -way, self._anchor
        self._anchor, self._last = self._place, (row, way, play[row], tilt)
        place = self._place + way * _DIAGONALS[row] * (0.05 - 0.025 * max(play[row], 0.0))
        self._place = place * min(1.0, _FOAM_WITHIN_M / max(math.hypot(*place), 1e-9))
        return self._place


def _find_foam(touch: Touch, typed: float, force: float) -> Steps[str | None]:
    """Stand level on the nail, with the foam block clear of the legs. Gives why it could not.

    On the nail alone, the vehicle rocks as far toward every foot.
    """
    attitude, axis = touch.reference.quaternion.copy(), touch.axis
    full = 4 * _nail_m(touch) / math.hypot(*touch.airframe.foot_spread_m)
    search = _FoamSearch()
    force = min(_SETTLE_N, force)
    for tried in range(_NAIL_TRIES):
        if (yield from _stand(touch, typed, force, 0.8)) is None:
            return _NOT_THERE
        touch.settle_on_estimate()
        for calibrated in (False, True):
            tilts = yield from _rock(touch, 0.55, _BALANCING_S)
            middles, play = tilts.mean(axis=1), (tilts[:, 0] - tilts[:, 1]) / full
            # Each try drives the nail a little, which takes the same from both diagonals.
            if play.min() < (
                0.5 if calibrated else max(play.max() - _UNEVEN_SHARE, 0.8 - 0.05 * tried)
            ):
                break
            if calibrated:
                x, y = middles @ _DIAGONALS
                touch.reference.quaternion = multiply(quat(attitude), exp_map((-y, x, 0.0)))
                touch.aim(inward_of(touch.reference.quaternion))
                return None
            # On the block's very edge, it may not come down on the nail a second time.
            touch.contact.yielding = 0
            yield from _calibrate(touch)
            touch.intent.mode, touch.intent.limit = Mode.PRESS, _NO_LIMIT
            touch.contact.yielding = 0.8
            yield from touch.ramp_force(force, 0.5)
        aside, typed = search.next_place(play, middles), touch.depth
        yield from _let_go(touch, 0.4)
        touch.contact.yielding = 0
        yield from touch.glide(touch.reference.position - 0.07 * axis)
        touch.contact.learning = FREE_LEARNING_PER_S
        across = np.array(rotate(quat(attitude), (*aside, 0.0)))
        yield from touch.glide(touch.origin + across + (typed - 0.07) * axis)
    return "the nail found no foam where the mission says, or near there"


def _drive_nail(touch: Touch, force: float) -> Steps[bool]:
    """From resting on the nail to the full force. Gives whether it is all the way in."""
    touch.intent.mode, touch.intent.limit, touch.contact.yielding = Mode.PRESS, force, 0.85
    yield from touch.ramp_force(force, RAMP_S)
    yield from touch.wait(0.7)
    for _ in range(2):
        tilts = yield from _rock(touch, 0.3, _ROCKING_S)
        if (rocked := float((tilts[:, 0] - tilts[:, 1]).max())) < _SEATED_WITHIN_RAD:
            break
    # The feet's play shows the depth far more exactly than the position's estimate can.
    left = rocked * math.hypot(*touch.airframe.foot_spread_m) / 4
    touch.findings.measured["nail_depth_m"] = max(_nail_m(touch) - left, 0.0)
    if rocked < _SEATED_WITHIN_RAD:
        _lie_flat(touch)
    return rocked < _SEATED_WITHIN_RAD


def _press(touch: Touch, seconds: float) -> Steps[None]:
    measured, total, elapsed = touch.findings.measured, 0.0, 0.0
    while elapsed < seconds:
        passed = yield from touch.step()
        total, elapsed = total + touch.contact.load * passed, elapsed + passed
        measured["press_force_n"] = total / max(elapsed, 1e-9)
        measured["peak_force_n"] = max(measured.get("peak_force_n", 0.0), touch.contact.load)


def perch(touch: Touch, step: Perch, typed: float) -> Steps[None]:
    """`typed` is the depth at which the mission expects the feet to touch."""
    findings, nail_is_in = touch.findings, True
    if step.nail:
        findings.asked["nail_depth_m"], findings.measured["nail_depth_m"] = _nail_m(touch), 0.0
        if why := (yield from _find_foam(touch, typed, step.force)):
            return findings.fail(why, "no_surface")
        nail_is_in = yield from _drive_nail(touch, step.force)
    elif (yield from _stand(touch, typed, min(_SETTLE_N, step.force), 1.0)) is None:
        return findings.fail(_NOT_THERE, "no_surface")
    else:
        _lie_flat(touch)
        yield from _calibrate(touch)
        touch.intent.mode, touch.intent.limit = Mode.PRESS, step.force
        yield from touch.ramp_force(step.force, RAMP_S)
    # Testing the nail has taken some of the time at full force already.
    yield from _press(touch, max(step.duration - 2.5 * step.nail, min(step.duration, 1.0)))
    force = findings.measured["press_force_n"]
    if not nail_is_in:
        findings.fail(f"the nail did not go all the way in with {step.force:g} N")
    elif abs(force / step.force - 1) > _FORCE_WITHIN:
        findings.fail(f"it pressed with {force:.1f} N, and not {step.force:g} N")
    elif step.force < _LEAST_SURE_N:
        findings.cannot_tell(f"a force under {_LEAST_SURE_N:g} N is too small to measure to 15%")
    else:
        findings.succeed()
    yield from _let_go(touch, RAMP_S)


def push(touch: Touch, step: Push, board: Board, typed: float) -> Steps[None]:
    """`typed` is the depth at which the mission expects the feet to touch."""
    findings, contact, reference = touch.findings, touch.contact, touch.reference
    findings.measured["pushed_m"] = 0.0
    settle_n = min(_SETTLE_N, max(0.6 * board.resistance, 1.0), step.max_force)
    if (first := (yield from _stand(touch, typed, settle_n, 1.0))) is None:
        return findings.fail(_NOT_THERE, "no_surface")
    # A board that has not rolled is met with the feet's middle only once they have settled.
    start = touch.state.position + touch.axis * min(0.0, first + 0.015 - touch.depth)
    _lie_flat(touch)
    touch.aim(unit(touch.axis * (1, 1, 0)))
    touch.retreat_m, reference.push = typed, 0
    touch.intent.mode, touch.intent.limit = Mode.PUSH, step.max_force
    contact.yielding, contact.trim = 0.5, min(board.resistance, step.max_force)

    fastest = 1.4 * step.distance / step.seconds(board, touch.airframe.envelope)
    speed = stuck_s = 0.0
    while (left := step.distance - float((reference.position - start) @ touch.axis)) > 0.003:
        # The board decides where it rolls, so the reference follows the feet sideways.
        aside = touch.state.position - reference.position + touch.lead * touch.axis
        touch.steer(speed * touch.axis + aside)
        passed = yield from touch.step()
        wanted = closing_speed(left, fastest, braking_m_s2(board))
        speed = min(wanted, speed + _PUSH_M_S2 * passed) if touch.lead < _PUSH_LEAD_M else 0.0
        stuck_s = _watch_push(touch, step, start, stuck_s, passed)
        if stuck_s > _STUCK_S:
            break
    touch.steer(0.0)
    still_s = 0.0
    while still_s < 0.7 and stuck_s <= _STUCK_S:
        passed = yield from touch.step()
        there = abs(touch.speed) < _STILL_M_S and touch.lead < 0.02
        still_s = still_s + passed if there else 0.0
        stuck_s = _watch_push(touch, step, start, stuck_s, passed)

    touch.settle_on_estimate(attitude=True)
    touch.intent.mode, contact.yielding = Mode.NEAR, 0
    if stuck_s > _STUCK_S:
        return findings.fail(f"the board did not move with {step.max_force:g} N", "board_stuck")
    # Feet cannot pull, so only touching the board again shows that it has not rolled on.
    yield from _back_off(touch, 0.02)
    yield from touch.wait(0.4)
    touch_n = min(_TOUCH_N, max(0.6 * settle_n, 1.0))
    found = yield from _seek(touch, touch.depth - _DOUBT_M, touch.depth + _DOUBT_M, touch_n)
    pushed = findings.measured["pushed_m"] = float((touch.state.position - start) @ touch.axis)
    if not found:
        findings.fail(f"the board rolled on out of reach, past {pushed:.2f} m")
    elif abs(pushed - step.distance) > _PUSH_WITHIN_M:
        findings.fail(f"the board stopped after {pushed:.2f} m, and not {step.distance:g} m")
    else:
        findings.succeed()


def _watch_push(touch: Touch, step: Push, start: Array, stuck_s: float, passed: float) -> float:
    """Note how far it has come, and give the seconds for which it has been stuck."""
    measured, load = touch.findings.measured, touch.contact.load
    measured["pushed_m"] = max(0.0, float((touch.state.position - start) @ touch.axis))
    measured["peak_force_n"] = max(measured.get("peak_force_n", 0.0), load)
    straining = load > 0.85 * step.max_force or touch.lead > _PUSH_LEAD_M
    return stuck_s + passed if straining and touch.speed < _STILL_M_S / 2 else 0.0
