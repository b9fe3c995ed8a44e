"""The simulated vehicle with what a flight controller is wired to: ESCs, an IMU and a camera."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from morphquad_agent.airframe import Airframe
from morphquad_agent.flight.preparation import prepare_mission
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.sim.sensors import newest_frame
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_missions.compiled import Array
from morphquad_missions.mission import Mission
from morphquad_missions.reference import Reference

RATE_HZ = 250
PERIOD_S = 1 / RATE_HZ
# Newtons from one coaxial pair, by powers of the throttle: the fit in the authors' firmware.
THRUST_POLYNOMIAL = (-2.87, 16.3, 20.6)


@dataclass(frozen=True)
class CameraPose:
    position: list[float]
    quaternion: list[float]
    taken_at: float


class Aircraft:
    """Only the mission's scene, tools and starting place are used."""

    def __init__(
        self,
        airframe: Airframe,
        mission: Mission | None = None,
        seed: int = 0,
        truth: TruthFile | None = None,
    ) -> None:
        self.vehicle = SimVehicle(airframe, RATE_HZ, seed, truth)
        if mission is not None:
            # Their times count from the mission's start, which only the agent knows.
            calm = mission.model_copy(update={"disturbances": []})
            self.vehicle.stage(prepare_mission(calm, airframe))
        elif truth and truth.scene:
            self.vehicle.stand_among(truth.scene)
        self.command = ActuatorCommand()
        self.time = 0.0
        self._reference = Reference()
        self._samples = range(0)
        self._frames = self.vehicle.plant.sensors.frames
        self._poses: deque[CameraPose] = deque()

    def set_throttles(self, throttles: ArrayLike) -> None:
        """From 0 to 1, in rotor order."""
        constant, linear, square = THRUST_POLYNOMIAL
        throttle = np.asarray(throttles, float)
        self.command.thrust = np.maximum(constant + throttle * (linear + throttle * square), 0.0)

    def step(self) -> None:
        plant = self.vehicle.plant
        before = int(plant.estimator.samples)
        self.vehicle.advance(self.command, self._reference, self.time)
        self._samples = range(before + 1, int(plant.estimator.samples) + 1)
        sensors = plant.sensors
        self.time = float(sensors.time)
        if sensors.frames != self._frames:
            self._frames, slot = sensors.frames, newest_frame(sensors)
            if math.isfinite(sensors.due[slot]):
                pose, taken_at = sensors.frame_poses[slot].tolist(), sensors.frame_times[slot]
                self._poses.append(CameraPose(pose[:3], pose[3:], float(taken_at)))

    def imu(self) -> tuple[Array, Array]:
        """The mean angular velocity and specific force of the last step, forward-left-up."""
        history = self.vehicle.history
        gyro, accel = (
            values.take(self._samples, axis=0, mode="wrap").sum(axis=0) / len(self._samples)
            for values in (history.each.gyro, history.each.accel)
        )
        return gyro, accel

    def camera_pose(self) -> CameraPose | None:
        """Each pose once, when the camera has finished working it out."""
        delay = self.vehicle.plant.sensors.delay
        ready = self._poses and self.time >= self._poses[0].taken_at + delay
        return self._poses.popleft() if ready else None
