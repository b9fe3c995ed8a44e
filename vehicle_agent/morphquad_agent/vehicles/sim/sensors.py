"""The IMU and the VIO camera. They feed the onboard estimator, which never sees anything else."""

import math

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.estimation.estimator import add_imu, add_pose
from morphquad_agent.vehicles.sim.assumptions import (
    ACCEL_NOISE_M_S2,
    GYRO_NOISE_RAD_S,
    VIO_DELAY_S,
    VIO_DRIFT_M_PER_MINUTE,
    VIO_NOISE_M,
    VIO_NOISE_RAD,
    VIO_RATE_HZ,
)
from morphquad_missions.compiled import Array, Record, compiled, record_type
from morphquad_missions.quaternions import exp_map, multiply, quat, unrotate
from morphquad_missions.vectors import UP, add, add_scaled, scale, store, sub, vec

NOISE_COUNT = 15

# `velocity` and `quaternion` are the true ones before the step. A frame waits until `due`.
SENSORS = record_type(
    gyro_bias=3,
    accel_bias=3,
    drift=3,
    velocity=3,
    quaternion=4,
    time=1,
    frames=1,
    frame_time=1,
    frame_pose=7,
    due=1,
    blind=1,
)


@compiled
def take_frame(sensors: Record, qpos: Array, noise: Array) -> None:
    """`noise` holds nine standard normal values."""
    wander = VIO_DRIFT_M_PER_MINUTE / math.sqrt(60 * VIO_RATE_HZ)
    store(sensors.drift, add_scaled(vec(sensors.drift), vec(noise), wander))
    position = add_scaled(add(vec(qpos), vec(sensors.drift)), vec(noise[3:]), VIO_NOISE_M)
    attitude = multiply(quat(qpos[3:]), exp_map(scale(vec(noise[6:]), VIO_NOISE_RAD)))
    store(sensors.frame_pose, position + attitude)
    sensors.frames += 1
    sensors.frame_time = sensors.time


@compiled
def sense(
    sensors: Record,
    estimator: Record,
    history: Record,
    qpos: Array,
    qvel: Array,
    noise: Array,
    dt: float,
) -> None:
    """Measure the step that has just been made."""
    sensors.time += dt
    acceleration = scale(sub(vec(qvel), vec(sensors.velocity)), 1 / dt)
    felt = unrotate(quat(sensors.quaternion), add_scaled(acceleration, UP, GRAVITY))
    accel = add_scaled(add(felt, vec(sensors.accel_bias)), vec(noise), ACCEL_NOISE_M_S2)
    gyro = add_scaled(add(vec(qvel[3:]), vec(sensors.gyro_bias)), vec(noise[3:]), GYRO_NOISE_RAD_S)
    store(sensors.velocity, vec(qvel))
    store(sensors.quaternion, quat(qpos[3:]))
    add_imu(estimator, history, gyro, accel, dt)

    now = sensors.time + dt / 1000
    if now >= sensors.due:
        pose = sensors.frame_pose
        add_pose(estimator, history, sensors.frame_time, vec(pose), quat(pose[3:]))
        sensors.due = math.inf
    if now >= sensors.frames / VIO_RATE_HZ:
        take_frame(sensors, qpos, noise[6:])
        sensors.due = math.inf if sensors.blind else sensors.time + VIO_DELAY_S
