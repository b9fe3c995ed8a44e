"""What the last few VIO poses' residuals say: how noisy VIO is, and whether it has jumped.

A jump moves the residuals' mean and leaves their scatter alone. Noise does the opposite.
"""

import numpy as np

from morphquad_missions.compiled import compiled
from morphquad_missions.records import Floats, Record
from morphquad_missions.vectors import ZERO, Vec, add, dot, scale, sub, vec

PLACE, ATTITUDE = 0, 1
WINDOW = 8
# With fewer poses than this, a burst of noise can pass for a jump.
CONFIRMING_POSES = 5

# χ² passes these about once in a million, with three degrees of freedom and with one.
SHIFT_SCORE, TURN_SCORE = 30.0, 25.0
_MOST_SCATTER = 3.0
# These are ratios of variances. Past five times its rated noise, VIO is not worth following.
_NOISIEST, _NOISY, _LEAP, _CLIP = 25.0, 2.2, 5.0, 5.0
_SMOOTHING = 0.05
# Makes up for leaving out the largest step, with a margin.
_UNTRIMMED = 1.6


class Residuals(Record):
    """The newest comes first in each array. A pair is for position, then for attitude."""

    count: float = 0.0
    """How many of the rows are in use."""
    values: Floats = Floats(2, WINDOW, 3)
    """Seen minus predicted: metres and radians, in the world frame."""
    poses: Floats = Floats(WINDOW, 7)
    """As VIO gave them: x, y, z, qw, qx, qy, qz."""
    samples: Floats = Floats(WINDOW)
    """The number of the IMU sample at which each was seen."""
    rated: Floats = Floats(2)
    """The variance of a pose on one axis, from the airframe file."""
    predicted: Floats = Floats(2)
    """The variance of the newest prediction on one axis."""
    steps: Floats = Floats(2, WINDOW - 1)
    """The variance that each change from one residual to the next suggests, over `rated`."""
    level: Floats = Floats(2)
    """The measured variance of a pose, over `rated`."""
    settling: float = 0.0
    """For this many more poses, the filter's own error could pass for a jump."""


@compiled
def remember(
    recent: Residuals, sample: int, pose: tuple[float, ...], both: tuple[Vec, Vec]
) -> None:
    for row in range(WINDOW - 1, 0, -1):
        recent.samples[row] = recent.samples[row - 1]
        for k in range(7):
            recent.poses[row, k] = recent.poses[row - 1, k]
        for kind in range(2):
            for k in range(3):
                recent.values[kind, row, k] = recent.values[kind, row - 1, k]
    recent.samples[0] = sample
    for k in range(7):
        recent.poses[0, k] = pose[k]
    recent.count = min(recent.count + 1, WINDOW)
    recent.settling = max(recent.settling - 1, 0)
    for kind in range(2):
        for k in range(3):
            recent.values[kind, 0, k] = both[kind][k]
        if recent.count > 1:
            _measure_noise(recent, kind)


@compiled
def _measure_noise(recent: Residuals, kind: int) -> None:
    change = sub(vec(recent.values[kind, 0]), vec(recent.values[kind, 1]))
    steps, level = recent.steps[kind], recent.level[kind]
    for row in range(len(steps) - 1, 0, -1):
        steps[row] = steps[row - 1]
    steps[0] = max(dot(change, change) / 6 - recent.predicted[kind], 0.0) / recent.rated[kind]
    # A jump makes one large step and an outlier two. Only noise makes most of them large.
    usual, large, least = max(level, 1.0), 0, np.inf
    for step in steps:
        if step > _LEAP * usual:
            large, least = large + 1, min(least, step)
    if 2 * large > len(steps) and least < 4 * _NOISIEST:
        level, recent.settling = least, WINDOW
    else:
        level += _SMOOTHING * (min(steps[0], _CLIP * usual) - level)
    recent.level[kind] = min(level, _NOISIEST)


@compiled
def pose_variance(recent: Residuals, kind: int) -> float:
    """The rated one, unless VIO is clearly noisier."""
    level = recent.level[kind]
    return float(recent.rated[kind] * (level if level > _NOISY else 1.0))


@compiled
def _variance(recent: Residuals, kind: int) -> float:
    return float(recent.rated[kind] * max(recent.level[kind], 1.0) + recent.predicted[kind])


@compiled
def mean(recent: Residuals, kind: int, poses: int) -> Vec:
    total = ZERO
    for row in range(poses):
        total = add(total, vec(recent.values[kind, row]))
    return scale(total, 1 / poses)


@compiled
def _scatter(recent: Residuals, kind: int, poses: int) -> float:
    centre, total = mean(recent, kind, poses), 0.0
    for row in range(poses):
        off = sub(vec(recent.values[kind, row]), centre)
        total += dot(off, off)
    return total / (3 * max(poses - 1, 1))


@compiled
def agree(recent: Residuals, kind: int, poses: int, slack: float) -> bool:
    """Whether the newest residuals differ by no more than noise and `slack` explain."""
    return _scatter(recent, kind, poses) < _MOST_SCATTER * _variance(recent, kind) + slack**2


@compiled
def score(recent: Residuals, kind: int, poses: int) -> float:
    """χ² of the newest residuals' mean: in position, or in heading alone."""
    centre = mean(recent, kind, poses)
    size = dot(centre, centre) if kind == PLACE else centre[2] ** 2
    # Noise that has just risen shows in the steps before it does in `level`. The largest is left
    # out, because it may be the jump.
    total, largest = 0.0, 0.0
    for step in recent.steps[kind]:
        total, largest = total + step, max(largest, step)
    lately = recent.rated[kind] * _UNTRIMMED * (total - largest) / (WINDOW - 2)
    return float(poses * size / max(_variance(recent, kind), lately))


@compiled
def poses_since_jump(recent: Residuals, kind: int) -> int:
    """How many of the newest poses come after a jump, or 0 if none is certain yet."""
    best, since = SHIFT_SCORE if kind == PLACE else TURN_SCORE, 0
    if recent.settling > 0:
        return 0
    for poses in range(1, int(recent.count) + 1):
        found = score(recent, kind, poses)
        if found > best and agree(recent, kind, poses, 0.0):
            best, since = found, poses
    return since if since >= CONFIRMING_POSES else 0
