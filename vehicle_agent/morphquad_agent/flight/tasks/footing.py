"""Finding a face with the feet, settling flat on it, and leaving it."""

import numpy as np

from morphquad_agent.flight.tasks.touch import Steps, Touch, closing_speed
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import quat, rotate
from morphquad_missions.reference import Mode

# The face is sought from this far before its typed place to this far behind it.
DOUBT_M = 0.23
_FAR_M_S, _SEEK_M_S = 0.2, 0.06
# Five times the noise of the estimate beside a ceiling.
TOUCH_N = 3.0
_SEEK_LEARNING_PER_S = 1.5
_KEEP_CLEAR_M = 0.03
SETTLE_N, _SETTLE_S, _SETTLE_RUNS_M = 5.0, 1.3, 0.06
NO_LIMIT = 1e3

# A surface changes the thrust, so the baseline is measured as near to it as is safely clear.
_CALIBRATION_GAP_M, _CALIBRATION_S = 0.02, 3.0
NOT_THERE = "the surface was not where the mission says"


def inward_of(attitude: Array) -> Array:
    """The direction in which the feet point."""
    return np.array(rotate(quat(attitude), (0.0, 0.0, -1.0)))


def seek(touch: Touch, slow_from: float, until: float, touch_n: float) -> Steps[bool]:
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
            and depth > slow_from + DOUBT_M
        ):
            break
    touch.steer(0.0)
    return False


def stand(touch: Touch, typed: float, settle_n: float, yielding: float) -> Steps[float | None]:
    """Find the face near the `typed` depth, and lean on it. Gives the depth of the first touch."""
    touch_n = min(TOUCH_N, max(0.6 * settle_n, 1.0))
    while (yield from seek(touch, typed - DOUBT_M, typed + DOUBT_M, touch_n)):
        first = touch.depth
        touch.intent.mode, touch.intent.limit = Mode.PRESS, NO_LIMIT
        touch.contact.yielding = yielding
        yield from touch.ramp_force(settle_n, 0.4)
        yield from touch.wait(_SETTLE_S)
        if touch.depth - first < _SETTLE_RUNS_M or touch.contact.load > 0.7 * settle_n:
            return first
        # It was a gust.
        touch.contact.yielding = touch.reference.push = 0
        touch.settle_on_estimate()
    return None


def lie_flat(touch: Touch) -> None:
    """Take the face to be wherever the feet now stand."""
    touch.settle_on_estimate(attitude=True)
    force = float(touch.reference.push @ touch.axis)
    touch.aim(inward_of(touch.state.quaternion))
    touch.reference.push, touch.contact.yielding = force * touch.axis, 0


def let_go(touch: Touch, seconds: float) -> Steps[None]:
    yield from touch.ramp_force(0.0, seconds)
    touch.intent.mode, touch.intent.limit = Mode.NEAR, 0


def back_off(touch: Touch, metres: float) -> Steps[None]:
    start = touch.reference.position.copy()
    touch.steer(-_SEEK_M_S * touch.axis)
    while (start - touch.reference.position) @ touch.axis < metres - 0.007:
        yield from touch.step()
    touch.steer(0.0)


def calibrate(touch: Touch) -> Steps[None]:
    """Hover just off the face, and take the mean of the outside wrench there for the baseline."""
    standing, elapsed = touch.reference.position.copy(), 0.0
    yield from let_go(touch, 0.3)
    yield from back_off(touch, _CALIBRATION_GAP_M)
    yield from touch.wait(0.5)
    while elapsed < _CALIBRATION_S:
        touch.contact.learning = 1 / (elapsed + 0.3)
        elapsed += yield from touch.step()
    touch.contact.learning = 0
    touch.steer(_SEEK_M_S / 2 * touch.axis)
    while (standing - touch.reference.position) @ touch.axis > 0.003:
        yield from touch.step()
    touch.steer(0.0)
