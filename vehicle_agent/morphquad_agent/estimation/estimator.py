"""Fuses an IMU with late VIO poses: rewind to the pose's time, fuse it, and replay the IMU."""

import math

import numpy as np

from morphquad_agent.airframe import Sensors
from morphquad_agent.estimation.belief import SIZE, Belief, Noise, correct, propagate
from morphquad_agent.signals import State
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import Quat, quat
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.vectors import Vec, store, sub, vec

# 160 ms at 800 Hz. An older pose is dropped.
_HISTORY = 128
# χ² with six degrees of freedom passes this once in 100,000 good poses.
_OUTLIER_DISTANCE = 33.1
# Biases wander by this share of their size in a second.
_BIAS_WANDER = 0.005
_INITIAL_SPEED_M_S = 0.02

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
    first.covariance = np.diag(np.repeat(variances, 3))
    return Estimator(noise=Noise(growth=np.repeat(growth, 3), pose=pose)), history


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


@compiled
def add_pose(
    estimator: Estimator, history: Records[ImuStep], time: float, position: Vec, attitude: Quat
) -> bool:
    """Fuse a pose that was seen at `time`. False if it is an outlier, too old or out of order."""
    newest = index = int(estimator.samples)
    oldest = max(0, newest - _HISTORY + 1)
    while (
        index >= oldest and history[index % _HISTORY].time - history[index % _HISTORY].dt / 2 > time
    ):
        index -= 1
    if index >= oldest and time >= estimator.fused_at:
        moment = history[index % _HISTORY]
        estimator.trial = moment.belief
        # A NaN fails this comparison too.
        if (
            correct(estimator.trial, estimator.noise, position, attitude, estimator.work)
            < _OUTLIER_DISTANCE
        ):
            moment.belief = estimator.trial
            estimator.fused_at = time
            for later in range(index + 1, newest + 1):
                _replay(estimator, history, later)
            return True
    estimator.rejected += 1
    return False


@compiled
def write_state(estimator: Estimator, history: Records[ImuStep], state: State) -> None:
    """Copy the newest pose, its rates and the age of VIO into `state`."""
    moment = latest(estimator, history)
    belief = moment.belief
    store(state.position, vec(belief.position))
    store(state.quaternion, quat(belief.quaternion))
    store(state.velocity, vec(belief.velocity))
    store(state.angular_velocity, sub(vec(moment.gyro), vec(belief.gyro_bias)))
    state.vio_age = moment.time - estimator.fused_at
