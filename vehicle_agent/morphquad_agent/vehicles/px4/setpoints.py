"""The reference as PX4's position and attitude targets."""

from collections.abc import Iterable
from typing import NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.frames import heading, swap_body
from morphquad_agent.vehicles.px4.session import Session
from morphquad_missions.quaternions import rotate
from morphquad_missions.reference import Reference
from morphquad_missions.vectors import ZERO


class Px4Target(NamedTuple):
    """A setpoint in the missions' world frame. Its angular velocity is in the body frame."""

    position: Iterable[float]
    quaternion: Iterable[float]
    velocity: Iterable[float] = ZERO
    angular_velocity: Iterable[float] = ZERO
    acceleration: Iterable[float] = ZERO


def target_of(reference: Reference) -> Px4Target:
    return Px4Target(
        position=reference.position.tolist(),
        quaternion=reference.quaternion.tolist(),
        velocity=reference.velocity.tolist(),
        angular_velocity=reference.angular_velocity.tolist(),
        acceleration=reference.acceleration.tolist(),
    )


def boot_ms(now: float) -> int:
    return round(now * 1000) % 2**32


def send_position(
    session: Session, target: Px4Target, now: float, any_height: bool = False
) -> None:
    """Position, velocity, acceleration, heading and its rate: mask 0.

    With `any_height`, only the velocity is followed in the vertical.
    """
    estimate, wire = session.estimate, session.wire
    attitude = estimate.attitude_for_px4(target.quaternion)
    wire.mav.set_position_target_local_ned_send(
        boot_ms(now),
        *wire.target,
        mavlink.MAV_FRAME_LOCAL_NED,
        mavlink.POSITION_TARGET_TYPEMASK_Z_IGNORE if any_height else 0,
        *estimate.position_for_px4(target.position),
        *estimate.velocity_for_px4(target.velocity),
        *estimate.vector_for_px4(target.acceleration),
        heading(attitude),
        rotate(attitude, swap_body(target.angular_velocity))[2],
    )


def send_attitude(session: Session, target: Px4Target, now: float) -> None:
    """Quaternion and body rates, without thrust."""
    session.wire.mav.set_attitude_target_send(
        boot_ms(now),
        *session.wire.target,
        mavlink.ATTITUDE_TARGET_TYPEMASK_THROTTLE_IGNORE,
        session.estimate.attitude_for_px4(target.quaternion),
        *swap_body(target.angular_velocity),
        0.0,
    )
