"""Everything in the simulated vehicle that MuJoCo does not model, around each of its steps."""

import math

import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.estimation.estimator import Estimator, ImuStep, new_estimator, write_state
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_agent.vehicles.sim import assumptions
from morphquad_agent.vehicles.sim.actuators import Actuators, drive, quantised
from morphquad_agent.vehicles.sim.aerodynamics import Air, NearbyBox, next_gust, rotor_wrench
from morphquad_agent.vehicles.sim.disturbances import (
    DisturbanceRow,
    camera_is_blind,
    disturbance_wrench,
    jump_camera,
)
from morphquad_agent.vehicles.sim.sensors import NOISE_COUNT, SensorState, sense, take_frame
from morphquad_agent.vehicles.sim.truth_file import TrueVehicle
from morphquad_missions.compiled import Array, compiled, pinned
from morphquad_missions.quaternions import quat, rotate
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.vectors import add, cross, store, sub, vec

# Random numbers for one step: the sensors', the four rotors' gusts, and the wind's.
NOISE_WIDTH = NOISE_COUNT + 5


class Plant(Record):
    """The state of the simulated vehicle outside MuJoCo."""

    actuators: Actuators = Actuators()
    air: Air = Air()
    sensors: SensorState = SensorState()
    estimator: Estimator = Estimator()
    dt: float = 0.0
    """Of one physics step, in seconds."""
    wind_gust: float = 0.0
    """The wind's turbulence, with a standard deviation of 1."""
    battery: float = 0.0
    """The share of charge left."""
    battery_capacity: float = 0.0
    """The integral of Σ thrust^1.5 that empties the battery."""
    thrust_sag: float = 0.0
    """The share of thrust lost by the time the battery is empty."""
    centre_of_mass: Floats = Floats(3)
    """Metres, in the body frame, without a tool."""
    magnet: Floats = Floats(3)
    """The nail magnet's force on the vehicle: newtons, in the world frame."""


def new_plant(
    airframe: Airframe,
    true: TrueVehicle,
    dt: float,
    qpos: Array,
    command: ActuatorCommand,
    random: np.random.Generator,
) -> tuple[Plant, Records[ImuStep]]:
    """A plant at rest at `qpos` with its actuators at `command`, and its estimator's history."""
    hover_thrust = true.mass_on(airframe) * GRAVITY / 4
    capacity = 4 * hover_thrust**1.5 * assumptions.HOVER_ENDURANCE_S
    plant = Plant(dt=dt, battery=1, battery_capacity=capacity)
    plant.thrust_sag, plant.centre_of_mass = true.thrust_sag, true.centre_of_mass_m
    plant.air.gains = true.rotor_gains
    plant.air.rotors = airframe.rotor_positions
    plant.air.duct_radius = airframe.duct_radius_m

    actuators = plant.actuators
    actuators.stop = math.radians(airframe.gimbal_range_deg)
    actuators.max_thrust = airframe.max_thrust_n
    actuators.delay, actuators.rotor_lag = true.command_delay_s, true.rotor_lag_s
    actuators.bandwidth, actuators.top_speed = true.servo_bandwidth_rad_s, true.servo_rate_rad_s
    actuators.backlash = math.radians(true.servo_backlash_deg)
    actuators.zeros = np.radians(true.servo_zeros_deg).reshape(2, 4)
    actuators.queue = [command.alpha, command.beta, command.thrust]
    actuators.angle, actuators.thrust = [command.alpha, command.beta], command.thrust

    sensors = plant.sensors
    sensors.gyro_bias = random.normal(0, assumptions.GYRO_BIAS_RAD_S, 3)
    sensors.accel_bias = random.normal(0, assumptions.ACCEL_BIAS_M_S2, 3)
    sensors.delay, sensors.noise_m = true.vio_delay_s, true.vio_noise_m
    sensors.drift_per_minute = true.vio_drift_m_per_minute
    sensors.quaternion = qpos[3:7]
    take_frame(sensors, qpos, random.standard_normal(9))
    # The estimator begins at this pose, so it is not fused as well.
    pose, sensors.finished = sensors.frame_poses[0], 1
    plant.estimator, history = new_estimator(airframe.sensors, dt, pose[:3], pose[3:])
    return plant, history


@pinned
@compiled
def before_step(
    plant: Plant,
    command: ActuatorCommand,
    surfaces: Records[NearbyBox],
    disturbances: Records[DisturbanceRow],
    t: float,
    qpos: Array,
    noise: Array,
    wrench: Array,
) -> None:
    """Set the world-frame `wrench` at the centre of mass for MuJoCo's next step."""
    actuators, air, dt = plant.actuators, plant.air, plant.dt
    plant.sensors.blind = camera_is_blind(disturbances, t)
    jump_camera(disturbances, t, plant.sensors, qpos)
    drive(actuators, command, dt)
    # Momentum theory: power grows as thrust^1.5.
    for thrust in actuators.thrust:
        plant.battery -= dt * thrust * math.sqrt(thrust) / plant.battery_capacity
    if plant.battery <= 0:
        plant.battery = actuators.max_thrust = 0.0
    air.supply = 1 - plant.thrust_sag * (1 - plant.battery)

    force, torque = rotor_wrench(air, actuators, surfaces, qpos, noise[NOISE_COUNT:], dt)
    torque = sub(torque, cross(vec(plant.centre_of_mass), force))
    plant.wind_gust = next_gust(plant.wind_gust, noise[-1], dt)
    outside = disturbance_wrench(disturbances, t, dt, qpos, air.rotors, plant.wind_gust)
    attitude = quat(qpos[3:])
    store(wrench, add(add(rotate(attitude, force), outside[0]), vec(plant.magnet)))
    store(wrench[3:], add(rotate(attitude, torque), outside[1]))


@pinned
@compiled
def after_step(
    plant: Plant,
    history: Records[ImuStep],
    qpos: Array,
    qvel: Array,
    noise: Array,
    state: State,
    truth: Truth,
) -> None:
    sense(plant.sensors, plant.estimator, history, qpos, qvel, noise, plant.dt)
    read_out(plant, history, qpos, state, truth)


@compiled
def read_out(
    plant: Plant, history: Records[ImuStep], qpos: Array, state: State, truth: Truth
) -> None:
    write_state(plant.estimator, history, state)
    state.battery = plant.battery
    store(truth.position, vec(qpos))
    store(truth.quaternion, quat(qpos[3:]))
    for rotor in range(4):
        state.alpha[rotor] = quantised(plant.actuators.angle[0, rotor])
        state.beta[rotor] = quantised(plant.actuators.angle[1, rotor])
        truth.thrust[rotor] = plant.actuators.thrust[rotor]
