"""The airframe file: everything that the flight code knows about the vehicle."""

import math
from collections.abc import Collection
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_agent.config_files import load_config
from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import FieldError
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.fields import Model
from morphquad_missions.geofence import Geofence
from morphquad_missions.rotations import LEVEL
from morphquad_missions.solids import Solid, box, rod, sphere
from morphquad_missions.tools import Fork, Tool
from morphquad_missions.vectors import Vec

FORMAT = 1
GRAVITY = 9.81

_SHIPPED = Path(__file__).with_name("morphquad.airframe.yaml")
_LEG_RADIUS_M = 0.01
_NAIL_RADIUS_M = 0.003

Positive = Annotated[float, Field(ge=1e-4, le=1e4)]
Triple = tuple[Positive, Positive, Positive]


class Pace(Model):
    speed_m_s: Positive
    acceleration_m_s2: Positive
    turn_rate_deg_s: Positive
    turn_acceleration_deg_s2: Positive


class ForkSize(Model):
    reach_m: Positive
    prong_length_m: Positive
    prong_spread_m: Positive
    radius_m: Positive


class Sensors(Model):
    """The sensors' errors that the estimator expects. Each name ends in its unit."""

    gyro_noise_rad_s: Positive
    accel_noise_m_s2: Positive
    gyro_bias_rad_s: Positive
    accel_bias_m_s2: Positive
    vio_noise_m: Positive
    vio_noise_deg: Positive
    vio_drift_m_per_minute: Positive


class Gains(Model):
    """The controller's gains, filters and limits. Triples are about body x, y and z."""

    position_n_m: Positive
    velocity_n_s_m: Positive
    attitude_nm_rad: Triple
    rate_nm_s_rad: Triple
    force_filter_hz: Positive
    moment_filter_hz: Positive
    predictor_pole_rad_s: Positive
    force_limit_n: Positive
    moment_limit_nm: Positive
    actuator_boost: Annotated[float, Field(ge=0, le=4)]


class Airframe(Model):
    """The contents of an airframe file.

    Names end in their units, and the body's axes are forward, left and up.
    """

    format: Literal[1]
    name: str
    mass_kg: Positive
    inertia_kg_m2: Triple
    half_length_m: Positive
    half_width_m: Positive
    max_thrust_n: Positive
    rotor_lag_s: Positive
    gimbal_range_deg: Annotated[float, Field(ge=360, le=36_000)]
    servo_rate_rad_s: Positive
    servo_lag_s: Positive
    command_delay_s: Annotated[float, Field(ge=0, le=0.1)]
    duct_radius_m: Positive
    body_size_m: Triple
    leg_length_m: Positive
    foot_spread_m: tuple[Positive, Positive]
    battery_hover_s: Positive
    nail_reach_m: Positive
    surface_effect: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.1
    fork: ForkSize
    sensors: Sensors
    pace: Pace
    gains: Gains
    failsafes: Failsafes = Failsafes()
    geofence: Geofence | None = None

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        if 4 * self.max_thrust_n <= self.mass_kg * GRAVITY:
            message = f"four such rotors cannot lift {self.mass_kg:g} kg"
            raise FieldError(("max_thrust_n",), message, "Give one pair's thrust, in newtons.")
        if 2 * max(self.inertia_kg_m2) > sum(self.inertia_kg_m2):
            message = "no body has one moment of inertia greater than the other two together"
            raise FieldError(("inertia_kg_m2",), message)
        if self.leg_length_m <= max(self.duct_radius_m, self.body_size_m[2] / 2 + _LEG_RADIUS_M):
            raise FieldError(("leg_length_m",), "the legs must reach below the ducts and the body")
        return self

    @property
    def rotor_positions(self) -> list[Vec]:
        x, y = self.half_length_m, self.half_width_m
        return [(x, y, 0.0), (x, -y, 0.0), (-x, -y, 0.0), (-x, y, 0.0)]

    @cached_property
    def envelope(self) -> Envelope:
        fork = self.fork
        return Envelope(
            speed=self.pace.speed_m_s,
            acceleration=self.pace.acceleration_m_s2,
            turn_rate=math.radians(self.pace.turn_rate_deg_s),
            turn_acceleration=math.radians(self.pace.turn_acceleration_deg_s2),
            rest_height=self.leg_length_m,
            reach=math.hypot(self.half_length_m, self.half_width_m) + self.duct_radius_m,
            foot_reach=max(self.foot_spread_m) / 2 + _LEG_RADIUS_M,
            fork=Fork(fork.reach_m, fork.prong_length_m, fork.prong_spread_m / 2, fork.radius_m),
            mass=self.mass_kg,
        )

    def tool_solids(self, tool: Tool) -> list[Solid]:
        if tool == "fork":
            return self.envelope.fork.solids(nose=self.body_size_m[0] / 2)
        belly, tip = self.body_size_m[2] / 2, self.nail_reach_m - _NAIL_RADIUS_M
        return [rod("capsule", (0, 0, -belly), (0, 0, -tip), _NAIL_RADIUS_M, "nail")]

    def solids(self, tools: Collection[Tool] = ()) -> list[Solid]:
        """The shape in the body frame. A duct on its gimbal sweeps a sphere."""
        length, width, height = self.body_size_m
        foot_x, foot_y = (spread / 2 for spread in self.foot_spread_m)
        legs = [
            rod(
                "capsule",
                (x * length / 3, y * width / 3, -height / 2),
                (x * foot_x, y * foot_y, _LEG_RADIUS_M - self.leg_length_m),
                _LEG_RADIUS_M,
                "leg",
            )
            for x, y in product((1, -1), repeat=2)
        ]
        ducts = [sphere(rotor, self.duct_radius_m, "duct") for rotor in self.rotor_positions]
        mounted = [solid for tool in sorted(tools) for solid in self.tool_solids(tool)]
        return [box((0, 0, 0), LEVEL, self.body_size_m, "body"), *ducts, *legs, *mounted]


def load_airframe(path: str | PathLike[str] | None = None) -> Airframe:
    """The shipped airframe, or the user's. Raises MissionError with the line at fault."""
    return load_config(path or _SHIPPED, Airframe, FORMAT)
