"""The airframe's numbers in the form that compiled code reads."""

import math

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_missions.compiled import Record, new_record, record_type

BODY = record_type(
    mass=1,
    weight=1,
    inertia=3,
    half_length=1,
    half_width=1,
    rotors=(4, 3),
    max_thrust=1,
    gimbal_range=1,
    servo_rate=1,
    servo_lag=1,
    rotor_lag=1,
    rest_height=1,
    period=1,
)
GAINS = record_type(
    position=1,
    velocity=1,
    attitude=3,
    rate=3,
    force_filter=1,
    moment_filter=1,
    predictor_pole=1,
    force_limit=1,
    moment_limit=1,
    actuator_boost=1,
)


def body_of(airframe: Airframe, rate_hz: float) -> Record:
    return new_record(
        BODY,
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
        period=1 / rate_hz,
    )


def gains_of(airframe: Airframe) -> Record:
    gains = airframe.gains
    return new_record(
        GAINS,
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
