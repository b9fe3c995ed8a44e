"""The simulated vehicle: physics, actuators and sensors behind the Vehicle interface."""

import math

import mujoco
import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.signals import COMMAND, STATE, TRUTH
from morphquad_agent.vehicles.sim import assumptions
from morphquad_agent.vehicles.sim.actuators import ACTUATORS, drive, quantised
from morphquad_agent.vehicles.sim.aerodynamics import AIR, rotor_wrench
from morphquad_agent.vehicles.sim.disturbances import disturbance_force, disturbance_table
from morphquad_agent.vehicles.sim.world import World
from morphquad_missions.compiled import Array, Record, compiled, new_record, record_type
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate
from morphquad_missions.rotations import LEVEL, levelled
from morphquad_missions.vectors import add, add_scaled, cross, scale, store, sub, vec

_PLANT = record_type(actuators=ACTUATORS, air=AIR, dt=1)


class SimVehicle:
    simulated = True

    def __init__(self, airframe: Airframe, rate_hz: float = 400, seed: int = 0) -> None:
        self.rate_hz = float(rate_hz)
        self.state = new_record(STATE)
        self.truth = new_record(TRUTH)
        self.crash: str | None = None
        self._airframe = airframe
        self._seed = seed
        self._substeps = math.ceil(assumptions.IMU_RATE_HZ / rate_hz)
        self._mission: Mission | None = None
        self._build(None)
        self.place(np.array([0.0, 0.0, airframe.leg_length_m]), LEVEL)
        # Compiles the physics now rather than in the first tick.
        self.advance(new_record(COMMAND), math.nan)

    def stage(self, mission: Mission, plan: Plan) -> None:
        """Stand on the floor at, or under, the mission's start."""
        if mission is not self._mission:
            self._build(mission)
        start = plan.references([0.0])[0]
        floor = np.array([*start["position"][:2], self._airframe.leg_length_m])
        self.place(floor, levelled(start["quaternion"]))

    def place(self, position: Array, attitude: Array, command: Record | None = None) -> None:
        """Begin afresh at rest in this pose, with the actuators already at `command`."""
        mujoco.mj_resetData(self._world.model, self._world.data)
        self._qpos[:7] = *position, *attitude
        self._random = np.random.default_rng(self._seed)
        self._plant = new_record(_PLANT, dt=self._world.model.opt.timestep)
        self._plant["air"]["rotors"] = self._airframe.rotor_positions
        actuators = self._plant["actuators"]
        actuators["stop"] = math.radians(self._airframe.gimbal_range_deg)
        actuators["max_thrust"] = self._airframe.max_thrust_n
        if command is not None:
            actuators["queue"] = [command["alpha"], command["beta"], command["thrust"]]
            actuators["angle"] = [command["alpha"], command["beta"]]
            actuators["thrust"] = command["thrust"]
        self.crash = None
        self._sense()

    def advance(self, command: Record, mission_time: float) -> None:
        model, data = self._world.model, self._world.data
        sinking = -self._qvel[2]
        for _ in range(self._substeps):
            _push(self._plant, command, self._disturbances, mission_time, self._qpos, self._wrench)
            mujoco.mj_step(model, data)
        if data.ncon and self.crash is None:
            self.crash = self._judge_contacts(sinking)
        self._sense()

    def task_results(self) -> dict[str, float]:
        return {}

    def _build(self, mission: Mission | None) -> None:
        self._mission = mission
        timestep = 1 / (self.rate_hz * self._substeps)
        self._world = World(self._airframe, mission.scene if mission else (), timestep)
        self._disturbances = disturbance_table(mission.disturbances if mission else ())
        data = self._world.data
        self._qpos, self._qvel, self._wrench = data.qpos, data.qvel, data.xfrc_applied[1]

    def _sense(self) -> None:
        noise = self._random.standard_normal((4, 3))
        _measure(self._plant, self._qpos, self._qvel, noise, self.state, self.truth)

    def _judge_contacts(self, sinking: float) -> str | None:
        for part, other in sorted(self._world.touching()):
            if (part, other) != ("leg", "the floor"):
                return f"a {part} hit {other}"
            if sinking > assumptions.HARD_LANDING_M_S:
                return f"it hit the floor at {sinking:.1f} m/s"
        return None


@compiled
def _push(
    plant: Record, command: Record, disturbances: Record, t: float, qpos: Array, wrench: Array
) -> None:
    drive(plant.actuators, command, plant.dt)
    force, torque = rotor_wrench(plant.air, plant.actuators)
    torque = sub(torque, cross(assumptions.CENTRE_OF_MASS_M, force))
    attitude = quat(qpos[3:])
    store(wrench, add(rotate(attitude, force), disturbance_force(disturbances, t)))
    store(wrench[3:], rotate(attitude, torque))


@compiled
def _measure(
    plant: Record, qpos: Array, qvel: Array, noise: Array, state: Record, truth: Record
) -> None:
    store(truth.position, vec(qpos))
    store(truth.quaternion, quat(qpos[3:]))
    store(state.position, add_scaled(vec(qpos), vec(noise[0]), 0.002))
    store(state.quaternion, multiply(quat(qpos[3:]), exp_map(scale(vec(noise[1]), 0.002))))
    store(state.velocity, add_scaled(vec(qvel), vec(noise[2]), 0.01))
    gyro = add_scaled(vec(qvel[3:]), vec(noise[3]), assumptions.GYRO_NOISE_RAD_S)
    store(state.angular_velocity, gyro)
    for rotor in range(4):
        state.alpha[rotor] = quantised(plant.actuators.angle[0, rotor])
        state.beta[rotor] = quantised(plant.actuators.angle[1, rotor])
        truth.thrust[rotor] = plant.actuators.thrust[rotor]
