"""RotorPy's Crazyflie under its SE(3) controller, with the library's default models."""

from collections.abc import Callable
from typing import Any

import numpy as np
from rotorpy.controllers.quadrotor_control import SE3Control
from rotorpy.estimators.nullestimator import NullEstimator
from rotorpy.sensors.external_mocap import MotionCapture
from rotorpy.sensors.imu import Imu
from rotorpy.simulate import ExitStatus, simulate
from rotorpy.trajectories.circular_traj import ThreeDCircularTraj
from rotorpy.vehicles.crazyflie_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor
from rotorpy.wind.default_winds import NoWind
from rotorpy.world import World


def _circle() -> Any:
    return ThreeDCircularTraj(radius=np.array([1.0, 1.0, 0.0]))


def _start() -> dict[str, Any]:
    flat = _circle().update(0.0)
    return {**Multirotor(quad_params).initial_state, "x": flat["x"], "v": flat["x_dot"]}


def control_update() -> Callable[[], object]:
    controller, state, flat = SE3Control(quad_params), _start(), _circle().update(0.0)
    return lambda: controller.update(0.0, state, flat)


def fly_circle(duration: float, rate_hz: int) -> float:
    """Returns the seconds that were simulated."""
    result = simulate(
        World.empty((-5, 5, -5, 5, -5, 5)),
        _start(),
        Multirotor(quad_params),
        SE3Control(quad_params),
        _circle(),
        NoWind(),
        Imu(sampling_rate=rate_hz),
        MotionCapture(sampling_rate=rate_hz),
        NullEstimator(),
        t_final=duration,
        t_step=1 / rate_hz,
        safety_margin=0.25,
        use_mocap=False,
        terminate=False,
    )
    times, status = result[0], result[8]
    if status is not ExitStatus.TIMEOUT:
        raise RuntimeError(f"RotorPy's flight ended early: {status}")
    return float(times[-1])
