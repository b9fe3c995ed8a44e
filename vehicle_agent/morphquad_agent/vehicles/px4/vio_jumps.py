"""Takes jumps out of a stream of VIO poses, before PX4 sees them.

PX4's velocity and rates, which follow its IMU, are integrated into a path that no jump or reset
can touch. VIO has jumped when its distance from that path changes in a step and stays changed.
"""

import math
from collections import deque
from statistics import median

import numpy as np

from morphquad_agent.estimation.jump_limits import Jump, distrust
from morphquad_agent.vehicles.px4.estimate import Kinematics
from morphquad_agent.vehicles.px4.frames import heading
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import Quat, exp_map, inverse, multiply, normalized, rotate
from morphquad_missions.vectors import UP, ZERO, Vec, add, add_scaled, scale, sub

_PATH_S = 0.6
# After a longer gap PX4 has drifted, and the pose is the one to believe.
_OUTAGE_S = 0.5
_BASELINE_POSES, _NOISE_POSES, _SUDDEN_NOISE_POSES = 6, 30, 7
# EKF2 stops fusing VIO that pauses for long, so only a few poses may be held back.
_CONFIRMING_POSES, _MOST_HELD = 4, 6
# These pairs are for position and for heading.
_LEAST_NOISE = np.array([0.005, math.radians(0.3)])
_MEDIAN_STEP = np.array([2.18, 0.95])
# In standard deviations of one pose.
_SUSPECT, _CERTAIN, _AGREEING = 3.7, 4.2, 3.4
# PX4's velocity may be this wrong, and its rates.
_PATH_ERROR_PER_S = np.array([0.03, math.radians(1)])


def _sizes(difference: Array) -> Array:
    return np.array([math.hypot(*difference[:3]), abs(math.remainder(difference[3], math.tau))])


class JumpRemover:
    def __init__(self) -> None:
        self.jumps: list[Jump] = []
        """Those taken out so far. The caller removes those that it has reported."""
        self.distrust: str | None = None
        """Why the flight should end, if it should."""
        self._path: deque[tuple[float, Vec, Quat]] = deque()
        self._passed: deque[Array] = deque(maxlen=_BASELINE_POSES)
        self._held: list[Array] = []
        self._steps: deque[Array] = deque(maxlen=_NOISE_POSES)
        self._passed_at = -math.inf
        self._turn, self._shift, self._count = 0.0, ZERO, 0
        # A jump in flight must not wait for the compiler.
        level = exp_map(ZERO)
        self.follow(0.0, Kinematics(ZERO, level, ZERO, ZERO))
        self.follow(0.1, Kinematics(ZERO, level, ZERO, ZERO))
        self._residual(0.0, ZERO, level)
        self._take_out(ZERO, np.zeros(4))
        self.reset()

    def reset(self) -> None:
        """Pass poses on as they are."""
        self._turn, self._shift, self._count, self.distrust = 0.0, ZERO, 0, None
        self.jumps.clear()
        self.follow(0.0, None)

    def follow(self, now: float, motion: Kinematics | None) -> None:
        """Called each tick with PX4's own estimate, or with None to stop looking for jumps."""
        path = self._path
        if motion is None:
            path.clear()
        elif not path:
            path.append((now, ZERO, motion.quaternion))
        elif (dt := now - path[-1][0]) > 0:
            _, position, attitude = path[-1]
            turned = multiply(attitude, exp_map(scale(motion.angular_velocity, dt)))
            # Only the heading comes from the gyro: its tilt would drift without bound.
            ahead = heading(multiply(turned, inverse(motion.quaternion)))
            attitude = normalized(multiply(exp_map(scale(UP, ahead)), motion.quaternion))
            path.append((now, add_scaled(position, motion.velocity, dt), attitude))
            while path[0][0] < now - _PATH_S:
                path.popleft()

    def turned(self, vector: Vec) -> Vec:
        return rotate(exp_map(scale(UP, self._turn)), vector)

    def corrected(self, position: Vec, attitude: Quat) -> tuple[Vec, Quat]:
        turn = exp_map(scale(UP, self._turn))
        return add(rotate(turn, position), self._shift), multiply(turn, attitude)

    def admits(self, seen_at: float, position: Vec, attitude: Quat) -> bool:
        """False while a pose may be an outlier or the start of a jump."""
        passed, held, gap = self._passed, self._held, seen_at - self._passed_at
        if not self._path or gap > _OUTAGE_S:
            passed.clear()
            held.clear()
        if not self._path:
            return True
        residual = self._residual(seen_at, position, attitude)
        if passed:
            last = (held or passed)[-1]
            residual[3] = last[3] + math.remainder(residual[3] - last[3], math.tau)
            self._steps.append(_sizes(residual - last))
        if len(passed) == _BASELINE_POSES:
            noise, slack = self._noise(), _PATH_ERROR_PER_S * gap
            baseline = np.mean(passed, axis=0)
            if (_sizes(residual - baseline) > _SUSPECT * noise + slack).any():
                held.append(residual)
                if (step := self._step(baseline, noise, slack)) is not None:
                    self._take_out(position, step)
                    # The residuals before the jump still say where later ones should be.
                    residual = baseline
                elif len(held) < _MOST_HELD:
                    return False
                else:
                    passed.clear()
        held.clear()
        passed.append(residual)
        self._passed_at = seen_at
        return True

    def _noise(self) -> Array:
        """Of one pose. A median is blind to a jump, and the short one sees a sudden rise."""
        steps = list(self._steps)
        usual = [
            max(median(step[k] for step in some) for some in (steps, steps[-_SUDDEN_NOISE_POSES:]))
            for k in range(2)
        ]
        return np.asarray(np.maximum(usual / _MEDIAN_STEP, _LEAST_NOISE))

    def _residual(self, seen_at: float, position: Vec, attitude: Quat) -> Array:
        _, place, facing = min(self._path, key=lambda point: abs(point[0] - seen_at))
        position, attitude = self.corrected(position, attitude)
        return np.array([*sub(position, place), heading(multiply(attitude, inverse(facing)))])

    def _step(self, baseline: Array, noise: Array, slack: Array) -> Array | None:
        """The jump on which the held poses agree, if they do."""
        after = self._held[-_CONFIRMING_POSES:]
        if len(after) < _CONFIRMING_POSES:
            return None
        centre = np.mean(after, axis=0)
        step: Array = centre - baseline
        certain = _sizes(step) > _CERTAIN * noise + slack
        agreeing = np.max([_sizes(each - centre) for each in after], axis=0) < _AGREEING * noise
        if certain[1] and agreeing[1]:
            # A turned frame bends the path, so on the move only the newest position is right.
            step[:3] = step[:3] if agreeing[0] else after[-1][:3] - baseline[:3]
            return step
        step[3] = 0.0
        return step if certain[0] and agreeing[0] else None

    def _take_out(self, position: Vec, step: Array) -> None:
        east, north, up, turn = map(float, step)
        wanted = sub(add(self.turned(position), self._shift), (east, north, up))
        self._turn = math.remainder(self._turn - turn, math.tau)
        self._shift = sub(wanted, self.turned(position))
        self._count += 1
        jump, offset = (
            Jump(*_sizes(step).tolist()),
            Jump(math.dist(wanted, position), abs(self._turn)),
        )
        if reason := distrust(jump, offset, self._count):
            self.distrust = self.distrust or reason
        else:
            self.jumps.append(jump)
