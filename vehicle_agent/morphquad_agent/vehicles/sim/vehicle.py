"""The simulated vehicle: physics, actuators, sensors and estimator behind the Vehicle interface."""

import math
from collections.abc import Sequence

import mujoco
import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.sim.actuators import MAX_STEP_RATE_HZ
from morphquad_agent.vehicles.sim.assumptions import IMU_RATE_HZ
from morphquad_agent.vehicles.sim.crashes import CrashWatch
from morphquad_agent.vehicles.sim.disturbances import disturbance_table
from morphquad_agent.vehicles.sim.hand import WavingHand
from morphquad_agent.vehicles.sim.nail import Magnet
from morphquad_agent.vehicles.sim.plant import (
    NOISE_WIDTH,
    after_step,
    before_step,
    new_plant,
    read_out,
)
from morphquad_agent.vehicles.sim.task_truth import TaskTruth
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_agent.vehicles.sim.vio_alerts import VioAlerts
from morphquad_agent.vehicles.sim.world import World
from morphquad_missions.compiled import Array
from morphquad_missions.disturbances import Disturbance
from morphquad_missions.mission import Mission
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Reference
from morphquad_missions.rotations import LEVEL
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.scene.hand import Hand
from morphquad_missions.scene.wall import Wall
from morphquad_missions.steps.perch import Perch

MIN_RATE_HZ, MAX_RATE_HZ = 20, MAX_STEP_RATE_HZ
_NOISE_BLOCK = 256


class SimVehicle(Vehicle):
    """A vehicle in MuJoCo. Each `advance` is 1 / `rate_hz` seconds, and `seed` fixes all noise.

    With `truth`, the aircraft and the scene differ from the airframe's and the mission's.
    """

    simulated = True

    def __init__(
        self,
        airframe: Airframe,
        rate_hz: float = 400,
        seed: int = 0,
        truth: TruthFile | None = None,
    ) -> None:
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise ValueError(f"The control rate must be from {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz.")
        super().__init__(rate_hz)
        self._truth_file = truth or TruthFile(format=1)
        self._airframe = airframe
        self._seed = seed
        self._time = math.nan
        self._disturbances = disturbance_table(())
        # One IMU sample a step. A control rate that does not divide the IMU's gets shorter steps.
        substeps = math.ceil(IMU_RATE_HZ / rate_hz)
        self._dt = 1 / (rate_hz * substeps)
        self._offsets = [step * self._dt for step in range(substeps)]
        # Until a mission says where it starts, the origin may be inside an object.
        self.stand_among(())
        # Compiles the physics now rather than in the first tick.
        self.advance(ActuatorCommand(), Reference(), math.nan)

    def cut(self) -> None:
        """The zero thrust in the next command is all it needs."""

    def disturb(self, disturbance: Disturbance) -> None:
        """Add a disturbance to the flight under way. Its `start` counts from now."""
        if math.isnan(self._time):
            raise Refused("A disturbance needs a flight under way.")
        rows = disturbance_table([disturbance])
        rows[0].start += self._time
        rows[0].end += self._time
        self._disturbances = Records.joined(
            [self._disturbances[column(self._disturbances.each.end) > self._time], rows]
        )

    def calm(self) -> None:
        """End every disturbance that has begun."""
        self._disturbances = self._disturbances[
            ~(column(self._disturbances.each.start) <= self._time)
        ]

    def stage(self, prepared: PreparedMission) -> None:
        mission, standing = prepared.mission, prepared.standing
        if mission is not self._mission:
            true_scene = self._truth_file.scene
            self._build(mission, mission.scene if true_scene is None else true_scene)
        self.place(standing[:3], standing[3:])

    def stand_among(self, scene: Sequence[SceneObject]) -> None:
        """Begin afresh on the floor at the origin, with no mission and no tool."""
        self._build(None, scene)
        self.place(np.array([0.0, 0.0, self._airframe.leg_length_m]), LEVEL)

    def place(
        self, position: Array, attitude: Array, command: ActuatorCommand | None = None
    ) -> None:
        """Begin afresh at rest in this pose, with the actuators already at `command`."""
        world = self.world
        mujoco.mj_resetData(world.model, world.data)
        self._qpos[:7] = *position, *attitude
        self._random = np.random.default_rng(self._seed)
        self._noise: list[Array] = []
        command = ActuatorCommand() if command is None else command
        self.plant, self.history = new_plant(
            self._airframe, self._truth_file.vehicle, self._dt, self._qpos, command, self._random
        )
        self._crashes = CrashWatch(world)
        steps = self._mission.steps if self._mission else []
        self._tasks = TaskTruth(world, steps, self.plant.magnet, self.rate_hz)
        self._magnet = self._foam and Magnet(world, self._airframe, self._foam)
        self._disturbances = disturbance_table(self._mission.disturbances if self._mission else ())
        self.hand = self._hand and WavingHand(
            self._hand, position, self._airframe.body_size_m[0] / 2, self._seed
        )
        self._time = math.nan
        self.crash = self.detection = self.fault = None
        self._vio_alerts: VioAlerts | None = None
        read_out(self.plant, self.history, self._qpos, self.state, self.truth)

    def advance(self, command: ActuatorCommand, reference: Reference, mission_time: float) -> None:
        world, plant, qpos = self.world, self.plant, self._qpos
        state, truth = self.state, self.truth
        for offset in self._offsets:
            if not self._noise:
                self._noise = list(self._random.standard_normal((_NOISE_BLOCK, NOISE_WIDTH)))
            noise, t = self._noise.pop(), mission_time + offset
            before_step(
                plant,
                command,
                world.surfaces,
                self._disturbances,
                t,
                qpos,
                noise,
                self._wrench,
            )
            mujoco.mj_step(world.model, world.data)
            after_step(plant, self.history, qpos, self._qvel, noise, state, truth)
        self._time = mission_time + 1 / self.rate_hz
        if not math.isnan(mission_time):
            self._vio_alerts = self._vio_alerts or VioAlerts(plant.estimator)
            self._vio_alerts.raise_on(self)
        elif self._vio_alerts:
            self._vio_alerts = self.fault = None
        if self.hand:
            self.detection = self.hand.watch(mission_time, qpos) if mission_time >= 0 else None
        if self._magnet:
            self._magnet.pull(self.plant.magnet)
        if not self.crash:
            self._tasks.watch(reference)
            self.crash = self._crashes.watch()

    def task_truth(self, step: int) -> dict[str, float] | None:
        return self._tasks.of_step(step)

    def task_results(self) -> dict[str, float]:
        return self._tasks.of_flight()

    def _build(self, mission: Mission | None, scene: Sequence[SceneObject]) -> None:
        self._mission = mission
        steps, tools = (mission.steps, mission.tools) if mission else ([], frozenset())
        self.world = World(self._airframe, scene, self._dt, tools, self._truth_file.vehicle)
        self._hand = next((item for item in scene if isinstance(item, Hand)), None)
        nailed = [step.wall for step in steps if isinstance(step, Perch) and step.nail]
        wall = self.world.objects.get(nailed[0]) if nailed else None
        self._foam = wall if isinstance(wall, Wall) and wall.foam else None
        data = self.world.data
        self._qpos, self._qvel, self._wrench = data.qpos, data.qvel, data.xfrc_applied[1]
