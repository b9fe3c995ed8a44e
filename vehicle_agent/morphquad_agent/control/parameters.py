"""The airframe's numbers and the allocation's state, in the form that compiled code reads."""

import math

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_missions.records import Floats, Record


class Body(Record):
    """The airframe as the controller models it."""

    mass: float = 0.0
    """Kilograms."""
    weight: float = 0.0
    """Newtons."""
    inertia: Floats = Floats(3)
    """About the body's axes, in kg·m²."""
    half_length: float = 0.0
    """Metres from the centre to a rotor along body x."""
    half_width: float = 0.0
    """Metres from the centre to a rotor along body y."""
    rotors: Floats = Floats(4, 3)
    """Their positions: metres, in the body frame."""
    max_thrust: float = 0.0
    """Of one rotor, in newtons."""
    gimbal_range: float = 0.0
    """Radians either way that the cables allow."""
    servo_rate: float = 0.0
    """A servo's greatest, in radians a second."""
    servo_lag: float = 0.0
    """Seconds, with the command's delay."""
    rotor_lag: float = 0.0
    """Seconds, with the command's delay."""
    rest_height: float = 0.0
    """Of the centre when the vehicle stands, in metres."""
    prong_reach: float = 0.0
    """From the centre to the middle of the fork's prongs, in metres."""
    surface_effect: float = 0.0
    """As in the airframe file."""
    period: float = 0.0
    """Of a control tick, in seconds."""


class ControlGains(Record):
    """The airframe's gains, with frequencies in radians a second."""

    position: float = 0.0
    """N/m."""
    velocity: float = 0.0
    """N·s/m."""
    attitude: Floats = Floats(3)
    """N·m/rad, about each body axis."""
    rate: Floats = Floats(3)
    """N·m·s/rad, about each body axis."""
    force_filter: float = 0.0
    """The cut-off of the outside force's estimate."""
    moment_filter: float = 0.0
    """The cut-off of the outside torque's estimate."""
    predictor_pole: float = 0.0
    """−A_s of L1's predictor."""
    force_limit: float = 0.0
    """The most outside force that is cancelled, in newtons."""
    moment_limit: float = 0.0
    """The most outside torque that is cancelled, in newton metres."""
    actuator_boost: float = 0.0
    """The multiple of the actuators' shortfall that is added to their command."""


class Allocator(Record):
    """The default allocation's state and working space. Thrusts are newtons in the body frame."""

    thrusts: Floats = Floats(4, 3)
    """The vector wanted from each rotor."""
    parts: Floats = Floats(4, 4, 3)
    """The same, split into the parts for torque, lift, splay and level force."""
    splay_angle: float = 0.0
    """The splay's direction about body y, in radians."""
    effects: Floats = Floats(4, 6)
    """Working space: the weighted acceleration from one newton of each rotor."""
    system: Floats = Floats(6, 7)
    """Working space for `solve_in_place`."""
    demand: float = 0.0
    """The greatest thrust that the whole wrench would need of one rotor."""
    rate: Floats = Floats(2, 4)
    """The smoothed rate of the α commands, then of the β commands, in radians a second."""


def body_of(airframe: Airframe, rate_hz: float) -> Body:
    """The model of `airframe` for a loop that runs at `rate_hz`."""
    return Body(
        mass=airframe.mass_kg,
        weight=airframe.mass_kg * GRAVITY,
        inertia=airframe.inertia_kg_m2,
        half_length=airframe.half_length_m,
        half_width=airframe.half_width_m,
        rotors=airframe.rotor_positions,
        max_thrust=airframe.max_thrust_n,
        gimbal_range=math.radians(airframe.gimbal_range_deg),
        servo_rate=airframe.servo_rate_rad_s,
        servo_lag=airframe.servo_lag_s + airframe.command_delay_s,
        rotor_lag=airframe.rotor_lag_s + airframe.command_delay_s,
        rest_height=airframe.leg_length_m,
        prong_reach=airframe.fork.reach_m - airframe.fork.prong_length_m / 2,
        surface_effect=airframe.surface_effect,
        period=1 / rate_hz,
    )


def gains_of(airframe: Airframe) -> ControlGains:
    """The gains of `airframe`, converted from the units of its file."""
    gains = airframe.gains
    return ControlGains(
        position=gains.position_n_m,
        velocity=gains.velocity_n_s_m,
        attitude=gains.attitude_nm_rad,
        rate=gains.rate_nm_s_rad,
        force_filter=math.tau * gains.force_filter_hz,
        moment_filter=math.tau * gains.moment_filter_hz,
        predictor_pole=gains.predictor_pole_rad_s,
        force_limit=gains.force_limit_n,
        moment_limit=gains.moment_limit_nm,
        actuator_boost=gains.actuator_boost,
    )
