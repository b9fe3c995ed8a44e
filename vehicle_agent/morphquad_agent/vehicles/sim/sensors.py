"""The IMU and the VIO camera. They feed the onboard estimator, which never sees anything else."""

import math

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.estimation.estimator import Estimator, ImuStep, add_imu, add_pose
from morphquad_agent.vehicles.sim.assumptions import (
    ACCEL_NOISE_M_S2,
    GYRO_NOISE_RAD_S,
    VIO_DELAY_S,
    VIO_DRIFT_M_PER_MINUTE,
    VIO_NOISE_M,
    VIO_NOISE_RAD,
    VIO_RATE_HZ,
)
from morphquad_agent.vehicles.sim.truth_file import MAX_VIO_DELAY_S
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate, unrotate
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.vectors import UP, Vec, add, add_scaled, scale, store, sub, vec

NOISE_COUNT = 15
_QUEUE_LENGTH = math.ceil(MAX_VIO_DELAY_S * VIO_RATE_HZ) + 2


class SensorState(Record):
    """The simulated sensors' errors, and the camera frames that are being worked out."""

    gyro_bias: Floats = Floats(3)
    """Radians a second, in the body frame."""
    accel_bias: Floats = Floats(3)
    """Metres a second squared, in the body frame."""
    drift: Floats = Floats(3)
    """The VIO frame's offset from the world's, in metres."""
    velocity: Floats = Floats(3)
    """The true one before the step, in the world frame."""
    quaternion: Floats = Floats(4)
    """The true one before the step."""
    time: float = 0.0
    """Seconds since the vehicle was placed."""
    frames: float = 0.0
    """How many frames the camera has taken."""
    finished: float = 0.0
    """How many of them have reached the estimator, or been lost."""
    frame_times: Floats = Floats(_QUEUE_LENGTH)
    """A ring of the latest frames: when each was taken."""
    frame_poses: Floats = Floats(_QUEUE_LENGTH, 7)
    """What each saw: x, y, z, qw, qx, qy, qz."""
    due: Floats = Floats(_QUEUE_LENGTH)
    """When each pose reaches the estimator, or infinity if it never will."""
    delay: float = VIO_DELAY_S
    """Seconds that this takes."""
    drift_per_minute: float = VIO_DRIFT_M_PER_MINUTE
    """The standard deviation of `drift` after a minute, on each axis."""
    blind: float = 0.0
    """Set while a disturbance blinds the camera."""
    noise_m: float = VIO_NOISE_M
    """The standard deviation of a pose's position, on each axis."""
    noise_rad: float = VIO_NOISE_RAD
    """That of its attitude."""
    turn: float = 0.0
    """Jumps have turned the VIO frame by this many radians about the world's z."""
    shift: Floats = Floats(3)
    """They have then moved it by this, in metres."""


def newest_frame(sensors: SensorState) -> int:
    """Its place in the ring."""
    return int(sensors.frames - 1) % _QUEUE_LENGTH


@compiled
def jump_frame(sensors: SensorState, position: Vec, shift: Vec, turn: float) -> None:
    """Turn the VIO frame about a vehicle at `position`, and shift it."""
    seen = add(rotate(exp_map(scale(UP, sensors.turn)), position), vec(sensors.shift))
    sensors.turn += turn
    store(sensors.shift, sub(add(seen, shift), rotate(exp_map(scale(UP, sensors.turn)), position)))


@compiled
def take_frame(sensors: SensorState, qpos: Array, noise: Array) -> None:
    """`noise` holds nine standard normal values."""
    wander = sensors.drift_per_minute / math.sqrt(60 * VIO_RATE_HZ)
    store(sensors.drift, add_scaled(vec(sensors.drift), vec(noise), wander))
    turn = exp_map(scale(UP, sensors.turn))
    position = add(rotate(turn, vec(qpos)), vec(sensors.shift))
    position = add_scaled(add(position, vec(sensors.drift)), vec(noise[3:]), sensors.noise_m)
    attitude = multiply(turn, quat(qpos[3:]))
    attitude = multiply(attitude, exp_map(scale(vec(noise[6:]), sensors.noise_rad)))
    slot = int(sensors.frames) % _QUEUE_LENGTH
    store(sensors.frame_poses[slot], position + attitude)
    sensors.frame_times[slot] = sensors.time
    sensors.due[slot] = math.inf if sensors.blind else sensors.time + sensors.delay
    sensors.frames += 1


@compiled
def sense(
    sensors: SensorState,
    estimator: Estimator,
    history: Records[ImuStep],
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
    while sensors.finished < sensors.frames:
        slot = int(sensors.finished) % _QUEUE_LENGTH
        if now >= sensors.due[slot]:
            pose = sensors.frame_poses[slot]
            add_pose(estimator, history, sensors.frame_times[slot], vec(pose), quat(pose[3:]))
        elif math.isfinite(sensors.due[slot]):
            break
        sensors.finished += 1
    if now >= sensors.frames / VIO_RATE_HZ:
        take_frame(sensors, qpos, noise[6:])
