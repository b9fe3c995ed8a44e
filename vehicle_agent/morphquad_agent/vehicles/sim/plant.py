"""Everything in the simulated vehicle that MuJoCo does not model, around each of its steps."""

import math

import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.estimation.estimator import ESTIMATOR, new_estimator, write_state
from morphquad_agent.vehicles.sim import assumptions
from morphquad_agent.vehicles.sim.actuators import ACTUATORS, drive, quantised
from morphquad_agent.vehicles.sim.aerodynamics import AIR, rotor_wrench
from morphquad_agent.vehicles.sim.assumptions import CENTRE_OF_MASS_M
from morphquad_agent.vehicles.sim.disturbances import camera_is_blind, disturbance_wrench
from morphquad_agent.vehicles.sim.sensors import NOISE_COUNT, SENSORS, sense, take_frame
from morphquad_agent.vehicles.sim.turbulence import next_gust
from morphquad_missions.compiled import Array, Cell, Record, compiled, new_record, record_type
from morphquad_missions.quaternions import quat, rotate
from morphquad_missions.vectors import add, cross, store, sub, vec

# Random numbers for one step: the sensors', the four rotors' gusts, and the wind's.
NOISE_WIDTH = NOISE_COUNT + 5

PLANT = record_type(
    actuators=ACTUATORS,
    air=AIR,
    sensors=SENSORS,
    estimator=ESTIMATOR,
    dt=1,
    wind_gust=1,
    battery=1,
    battery_capacity=1,
    magnet=3,
)


def new_plant(
    airframe: Airframe, dt: float, qpos: Array, command: Record, random: np.random.Generator
) -> tuple[Record, Record]:
    """A PLANT at rest at `qpos` with its actuators at `command`, and its estimator's history."""
    hover_thrust = airframe.mass_kg * assumptions.MASS_FACTOR * GRAVITY / 4
    capacity = 4 * hover_thrust**1.5 * assumptions.HOVER_ENDURANCE_S
    plant = new_record(PLANT, dt=dt, battery=1, battery_capacity=capacity)
    plant["air"]["rotors"] = airframe.rotor_positions
    plant["air"]["duct_radius"] = airframe.duct_radius_m

    actuators = plant["actuators"]
    actuators["stop"] = math.radians(airframe.gimbal_range_deg)
    actuators["max_thrust"] = airframe.max_thrust_n
    actuators["queue"] = [command["alpha"], command["beta"], command["thrust"]]
    actuators["angle"], actuators["thrust"] = [command["alpha"], command["beta"]], command["thrust"]

    sensors = plant["sensors"]
    sensors["gyro_bias"] = random.normal(0, assumptions.GYRO_BIAS_RAD_S, 3)
    sensors["accel_bias"] = random.normal(0, assumptions.ACCEL_BIAS_M_S2, 3)
    sensors["quaternion"], sensors["due"] = qpos[3:7], math.inf
    take_frame(sensors, qpos, random.standard_normal(9))
    pose = sensors["frame_pose"]
    plant["estimator"], history = new_estimator(airframe.sensors, dt, pose[:3], pose[3:])
    return plant, history


@compiled
def before_step(
    cell: Cell,
    command: Cell,
    surfaces: Record,
    disturbances: Record,
    t: float,
    qpos: Array,
    noise: Array,
    wrench: Array,
) -> None:
    """Set the world-frame `wrench` at the centre of mass for MuJoCo's next step."""
    plant = cell[0]
    actuators, air, dt = plant.actuators, plant.air, plant.dt
    plant.sensors.blind = camera_is_blind(disturbances, t)
    drive(actuators, command[0], dt)
    # Momentum theory: power grows as thrust^1.5.
    for thrust in actuators.thrust:
        plant.battery -= dt * thrust * math.sqrt(thrust) / plant.battery_capacity
    if plant.battery <= 0:
        plant.battery = actuators.max_thrust = 0.0

    force, torque = rotor_wrench(air, actuators, surfaces, qpos, noise[NOISE_COUNT:], dt)
    torque = sub(torque, cross(CENTRE_OF_MASS_M, force))
    plant.wind_gust = next_gust(plant.wind_gust, noise[-1], dt)
    outside = disturbance_wrench(disturbances, t, dt, qpos, air.rotors, plant.wind_gust)
    attitude = quat(qpos[3:])
    store(wrench, add(add(rotate(attitude, force), outside[0]), vec(plant.magnet)))
    store(wrench[3:], add(rotate(attitude, torque), outside[1]))


@compiled
def after_step(
    cell: Cell, history: Record, qpos: Array, qvel: Array, noise: Array, state: Cell, truth: Cell
) -> None:
    plant = cell[0]
    sense(plant.sensors, plant.estimator, history, qpos, qvel, noise, plant.dt)
    read_out(plant, history, qpos, state[0], truth[0])


@compiled
def read_out(plant: Record, history: Record, qpos: Array, state: Record, truth: Record) -> None:
    write_state(plant.estimator, history, state)
    state.battery = plant.battery
    store(truth.position, vec(qpos))
    store(truth.quaternion, quat(qpos[3:]))
    for rotor in range(4):
        state.alpha[rotor] = quantised(plant.actuators.angle[0, rotor])
        state.beta[rotor] = quantised(plant.actuators.angle[1, rotor])
        truth.thrust[rotor] = plant.actuators.thrust[rotor]
