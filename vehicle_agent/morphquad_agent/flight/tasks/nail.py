"""Finding the foam block with a nail, and telling when the nail is in, by rocking on it."""

import math

import numpy as np

from morphquad_agent.flight.tasks.footing import (
    NO_LIMIT,
    NOT_THERE,
    SETTLE_N,
    calibrate,
    inward_of,
    let_go,
    lie_flat,
    stand,
)
from morphquad_agent.flight.tasks.touch import FREE_LEARNING_PER_S, Steps, Touch
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate, unrotate
from morphquad_missions.reference import Mode
from morphquad_missions.scene.wall import FOAM_THICKNESS_M
from morphquad_missions.steps.perch import RAMP_S
from morphquad_missions.vectors import vec

_BALANCING_S, _UNEVEN_SHARE, _NAIL_TRIES = 1.0, 0.12, 8
# Any farther from the typed place, the block could be under a duct.
_FOAM_STEP_M, _FOAM_WITHIN_M = 0.065, 0.09
# A nail that stands 2 mm out lets the vehicle rock by this, with the give of the feet.
_SEATED_WITHIN_RAD, _ROCKING_S = math.radians(1.55), 0.45
_DIAGONALS = np.array([[1.0, 1.0], [1.0, -1.0]]) / math.sqrt(2)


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


def nail_m(touch: Touch) -> float:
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


def find_foam(touch: Touch, typed: float, force: float) -> Steps[str | None]:
    """Stand level on the nail, with the foam block clear of the legs. Gives why it could not.

    On the nail alone, the vehicle rocks as far toward every foot.
    """
    attitude, axis = touch.reference.quaternion.copy(), touch.axis
    full = 4 * nail_m(touch) / math.hypot(*touch.airframe.foot_spread_m)
    search = _FoamSearch()
    force = min(SETTLE_N, force)
    for tried in range(_NAIL_TRIES):
        if (yield from stand(touch, typed, force, 0.8)) is None:
            return NOT_THERE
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
            yield from calibrate(touch)
            touch.intent.mode, touch.intent.limit = Mode.PRESS, NO_LIMIT
            touch.contact.yielding = 0.8
            yield from touch.ramp_force(force, 0.5)
        aside, typed = search.next_place(play, middles), touch.depth
        yield from let_go(touch, 0.4)
        touch.contact.yielding = 0
        yield from touch.glide(touch.reference.position - 0.07 * axis)
        touch.contact.learning = FREE_LEARNING_PER_S
        across = np.array(rotate(quat(attitude), (*aside, 0.0)))
        yield from touch.glide(touch.origin + across + (typed - 0.07) * axis)
    return "the nail found no foam where the mission says, or near there"


def drive_nail(touch: Touch, force: float) -> Steps[bool]:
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
    touch.findings.measured["nail_depth_m"] = max(nail_m(touch) - left, 0.0)
    if rocked < _SEATED_WITHIN_RAD:
        lie_flat(touch)
    return rocked < _SEATED_WITHIN_RAD
