"""Fuses an IMU with late VIO poses: rewind to the pose's time, fuse it, and replay the IMU."""

import math

import numpy as np

from morphquad_agent.airframe import Sensors
from morphquad_agent.estimation.belief import (
    SIZE,
    Belief,
    Noise,
    correct,
    predicted_variances,
    propagate,
    release_frame,
    release_state,
    residuals,
)
from morphquad_agent.estimation.residuals import (
    ATTITUDE,
    CONFIRMING_POSES,
    PLACE,
    WINDOW,
    Residuals,
    agree,
    mean,
    pose_variance,
    poses_since_jump,
    remember,
    score,
)
from morphquad_agent.signals import State
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import Quat, quat, rotate
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.vectors import Vec, add, limit_norm, norm, scale, store, sub, vec

# 160 ms at 800 Hz. An older pose is dropped.
_OLDEST_POSE = 128
# Enough to go back to the first pose of a jump.
_HISTORY = 512
# χ² with six degrees of freedom passes this once in 100,000 good poses.
_OUTLIER_DISTANCE = 33.1
# Biases wander by this share of their size in a second.
_BIAS_WANDER = 0.005
_INITIAL_SPEED_M_S = 0.02
# A ratio of variances: twice the rated noise.
_ALERT_LEVEL = 4.0
# When the position has jumped, χ² of the heading past this shows that it has too.
_ALSO_TURNED_SCORE = 9.0
# After this long on the IMU alone, a pose that disagrees is right and the estimate is wrong.
_OUTAGE_S = 0.6
# How fast the error in velocity may grow during an outage. Gravity keeps the tilt from drifting.
_OUTAGE_DRIFT_M_S2, _OUTAGE_TILT_RAD = 0.15, math.radians(5)
_NEAR_HALF_TURN_RAD = 3.0
_RECOVERY_S, _RECOVERY_M_S = 0.5, 0.1

VIO_LOST_AFTER_S = 0.3


class ImuStep(Record):
    """One IMU sample, and the belief that it led to."""

    time: float = 0.0
    """Seconds since the estimator began."""
    gyro: Floats = Floats(3)
    """Radians a second, in the body frame."""
    accel: Floats = Floats(3)
    """Specific force: metres a second squared, in the body frame."""
    dt: float = 0.0
    """Seconds since the sample before."""
    belief: Belief = Belief()


class Estimator(Record):
    """The estimator's state, apart from its history of IMU steps."""

    noise: Noise = Noise()
    trial: Belief = Belief()
    """A pose is fused into this copy first, so that an outlier can be dropped."""
    work: Floats = Floats(2, SIZE)
    """Working space for `correct`."""
    samples: float = 0.0
    """How many IMU samples it has taken."""
    fused_at: float = 0.0
    """The time at which the last fused pose was seen, in seconds."""
    rejected: float = 0.0
    """How many poses it has dropped."""
    doubted: float = 0.0
    """How many outliers have come since the last fused pose."""
    alive_at: float = 0.0
    """As `fused_at`, but it counts the few poses that it takes to recognise a jump."""
    recent: Residuals = Residuals()
    noisy: float = 0.0
    """Set while VIO is much noisier than the airframe file says."""
    jumps: float = 0.0
    """How many jumps of VIO it has absorbed."""
    jump: Floats = Floats(2)
    """The size of the last, in metres and radians."""
    offset: Floats = Floats(2)
    """How far VIO was from the estimate after it, in metres and radians."""
    recovering_until: float = 0.0
    """Until this time, corrections are those of an outage."""
    withheld: Floats = Floats(3)
    """What the reported position still lacks of them, in metres. It fades, to avoid a lunge."""


def new_estimator(
    sensors: Sensors, imu_period: float, position: Array, attitude: Array
) -> tuple[Estimator, Records[ImuStep]]:
    """An estimator and its history, at time 0, at rest at a first VIO pose."""
    pose = np.repeat([sensors.vio_noise_m, math.radians(sensors.vio_noise_deg)], 3) ** 2
    growth = [
        0.0,
        sensors.accel_noise_m_s2**2 * imu_period,
        sensors.gyro_noise_rad_s**2 * imu_period,
        (_BIAS_WANDER * sensors.gyro_bias_rad_s) ** 2,
        (_BIAS_WANDER * sensors.accel_bias_m_s2) ** 2,
        sensors.vio_drift_m_per_minute**2 / 60,
    ]
    variances = [
        pose[0],
        _INITIAL_SPEED_M_S**2,
        pose[3],
        sensors.gyro_bias_rad_s**2,
        sensors.accel_bias_m_s2**2,
        0.0,
    ]
    history = ImuStep.array(_HISTORY)
    first = history[0].belief
    first.position, first.quaternion = position, attitude
    first.covariance = np.diag([*np.repeat(variances, 3), 0.0])
    noise = Noise(growth=[*np.repeat(growth, 3), 0.0], pose=pose)
    return Estimator(noise=noise, recent=Residuals(rated=pose[::3], level=(1, 1))), history


@compiled
def latest(estimator: Estimator, history: Records[ImuStep]) -> ImuStep:
    return history[int(estimator.samples) % _HISTORY]


@compiled
def _replay(estimator: Estimator, history: Records[ImuStep], index: int) -> None:
    moment = history[index % _HISTORY]
    moment.belief = history[(index - 1) % _HISTORY].belief
    propagate(moment.belief, estimator.noise, vec(moment.gyro), vec(moment.accel), moment.dt)


@compiled
def add_imu(
    estimator: Estimator, history: Records[ImuStep], gyro: Vec, accel: Vec, dt: float
) -> None:
    """Advance by `dt` seconds with one body-frame sample, in rad/s and m/s² of specific force."""
    time = latest(estimator, history).time + dt
    estimator.samples += 1
    moment = latest(estimator, history)
    moment.time, moment.dt = time, dt
    store(moment.gyro, gyro)
    store(moment.accel, accel)
    _replay(estimator, history, int(estimator.samples))
    withheld = vec(estimator.withheld)
    store(estimator.withheld, sub(withheld, limit_norm(withheld, _RECOVERY_M_S * dt)))


@compiled
def add_pose(
    estimator: Estimator, history: Records[ImuStep], time: float, position: Vec, attitude: Quat
) -> bool:
    """Fuse a pose that was seen at `time`. False if it is an outlier, too old or out of order."""
    newest = index = int(estimator.samples)
    oldest = max(0, newest - _OLDEST_POSE + 1)
    while (
        index >= oldest and history[index % _HISTORY].time - history[index % _HISTORY].dt / 2 > time
    ):
        index -= 1
    usable = index >= oldest and time >= estimator.fused_at
    if usable and math.isfinite(sum(position + attitude)):
        before = vec(latest(estimator, history).belief.position)
        outage = time - estimator.fused_at
        _note(estimator, history[index % _HISTORY].belief, index, position, attitude)
        if (outage < _OUTAGE_S and _absorb_jump(estimator, history)) or _fuse(
            estimator, history, index, outage, position, attitude
        ):
            for later in range(index + 1, newest + 1):
                _replay(estimator, history, later)
            estimator.fused_at = estimator.alive_at = time
            estimator.doubted = 0
            if outage >= _OUTAGE_S:
                estimator.recovering_until = time + _RECOVERY_S
                estimator.recent.count, estimator.recent.settling = 0, 2 * WINDOW
            if time < estimator.recovering_until:
                moved = sub(vec(latest(estimator, history).belief.position), before)
                store(estimator.withheld, add(vec(estimator.withheld), moved))
            return True
        estimator.doubted += 1
        if estimator.doubted < CONFIRMING_POSES and outage < _OUTAGE_S:
            estimator.alive_at = time
    estimator.rejected += 1
    return False


@compiled
def _note(estimator: Estimator, belief: Belief, index: int, position: Vec, attitude: Quat) -> None:
    """Keep the pose and its residuals, and weigh poses by the noise that these show."""
    recent = estimator.recent
    shift, twist = residuals(belief, position, attitude)
    store(recent.predicted, predicted_variances(belief))
    twist = rotate(quat(belief.quaternion), twist)
    # Near half a turn, noise flips a rotation vector end for end.
    if twist[2] * recent.values[ATTITUDE, 0, 2] < -(_NEAR_HALF_TURN_RAD**2):
        twist = scale(twist, 1 - math.tau / norm(twist))
    remember(recent, index, position + attitude, (shift, twist))
    for k in range(6):
        estimator.noise.pose[k] = pose_variance(recent, k // 3)
    estimator.noisy = max(recent.level[PLACE], recent.level[ATTITUDE]) > _ALERT_LEVEL


@compiled
def _fuse(
    estimator: Estimator,
    history: Records[ImuStep],
    index: int,
    outage: float,
    position: Vec,
    attitude: Quat,
) -> bool:
    moment, noise, recent = history[index % _HISTORY], estimator.noise, estimator.recent
    estimator.trial = moment.belief
    if correct(estimator.trial, noise, position, attitude, estimator.work) < _OUTLIER_DISTANCE:
        moment.belief = estimator.trial
        return True
    if outage < _OUTAGE_S or min(estimator.doubted + 1, recent.count) < CONFIRMING_POSES:
        return False
    # The estimate has drifted further than the filter knows, if the poses agree with each other.
    speed, poses = _OUTAGE_DRIFT_M_S2 * outage, CONFIRMING_POSES
    first = int(recent.samples[poses - 1])
    span = (index - first) * moment.dt
    twist = mean(recent, ATTITUDE, poses)
    if not (
        span < _OUTAGE_S
        and agree(recent, PLACE, poses, speed * span / 2)
        and agree(recent, ATTITUDE, poses, 0.0)
        and math.hypot(twist[0], twist[1]) < _OUTAGE_TILT_RAD
    ):
        return False
    release_state(moment.belief, norm(mean(recent, PLACE, poses)), speed, norm(twist))
    correct(moment.belief, noise, position, attitude, estimator.work)
    return True


@compiled
def _absorb_jump(estimator: Estimator, history: Records[ImuStep]) -> bool:
    """If VIO has jumped, go back to where it did, and fuse the poses since in a new VIO frame."""
    recent = estimator.recent
    poses = poses_since_jump(recent, ATTITUDE) or poses_since_jump(recent, PLACE)
    while poses > 0 and recent.samples[poses - 1] <= max(0, estimator.samples - _HISTORY + 1):
        poses -= 1
    if poses == 0:
        return False
    twist = mean(recent, ATTITUDE, poses)
    turn = twist[2] if score(recent, ATTITUDE, poses) > _ALSO_TURNED_SCORE else 0.0
    # A frame that has tilted is no jump to fly on: it counts as lost.
    if math.hypot(twist[0], twist[1]) > _OUTAGE_TILT_RAD:
        return False
    index = int(recent.samples[poses - 1])
    _replay(estimator, history, index)
    belief, pose = history[index % _HISTORY].belief, recent.poses[poses - 1]
    shift = residuals(belief, vec(pose), quat(pose[3:]))[0]
    release_frame(belief, vec(pose), turn)
    first_drift = vec(belief.drift)
    for row in range(poses - 1, -1, -1):
        while index < recent.samples[row]:
            index += 1
            _replay(estimator, history, index)
        belief, pose = history[index % _HISTORY].belief, recent.poses[row]
        correct(belief, estimator.noise, vec(pose), quat(pose[3:]), estimator.work)
    store(estimator.jump, (norm(add(shift, sub(vec(belief.drift), first_drift))), abs(turn)))
    store(estimator.offset, (norm(vec(belief.drift)), abs(belief.turn)))
    estimator.jumps += 1
    recent.count = 0
    return True


@compiled
def write_state(estimator: Estimator, history: Records[ImuStep], state: State) -> None:
    """Copy the newest pose, its rates and the age of VIO into `state`."""
    moment = latest(estimator, history)
    belief = moment.belief
    store(state.position, sub(vec(belief.position), vec(estimator.withheld)))
    store(state.quaternion, quat(belief.quaternion))
    store(state.velocity, vec(belief.velocity))
    store(state.angular_velocity, sub(vec(moment.gyro), vec(belief.gyro_bias)))
    state.vio_age = moment.time - estimator.alive_at
