"""What the vehicle does outside its mission. Each generator is stepped once after each tick."""

import dataclasses
import math
from collections.abc import Generator, Iterator

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.failsafes import Failsafe
from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.retreat import retreat_from
from morphquad_agent.flight.way_down import route_through, search_way_down
from morphquad_agent.flight.winding import unwinding_pitch, wind_toward
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.envelope import Envelope
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.steps.land import Land

Task = Iterator[None]

# Without VIO the position drifts with the square of time, so speed is worth more than smoothness.
_BLIND_HASTE = 2.0
_BLIND_MARGIN_M = 0.6
_BLIND_SINK_M_S = 0.5
_BLIND_SPEED_UP_S = 0.6
_BLIND_OVERSHOOT_M = 1.5
_TOUCHDOWN_SHARE_OF_WEIGHT = 0.3
# Recovering from a lost reference, the vehicle brakes from at most these rates.
_RECOVERY_SPEED_M_S, _RECOVERY_TURN_RAD_S = 1.0, 1.0


def wind_to(loop: LoopState, goal: ActuatorCommand) -> Task:
    if loop.resting:
        return
    for commanded, measured in (
        (loop.command.alpha, loop.state.alpha),
        (loop.command.beta, loop.state.beta),
    ):
        if np.isnan(commanded).any():
            commanded[:] = measured
    while not (loop.gimbals_stuck or wind_toward(goal, loop.command, loop.state, loop.period)):
        yield


def come_down(
    loop: LoopState, surroundings: Surroundings, cause: Failsafe
) -> Generator[None, None, bool]:
    """Leave any contact, stop, get clear, level and land. False if there is no way down."""
    guidance, envelope = loop.guidance, loop.airframe.envelope
    blind = cause is Failsafe.VIO_LOST
    if blind:
        envelope = _hurried(envelope)
    yield from _stop(loop, envelope, cause)
    if guidance.mode is Mode.GROUND:
        return True
    gimbal_range = math.radians(loop.airframe.gimbal_range_deg)
    pitch = 0.0 if loop.resting else unwinding_pitch(loop.command, guidance.pose[3:], gimbal_range)
    poses = yield from search_way_down(
        guidance.pose, surroundings, pitch, _BLIND_MARGIN_M if blind else None
    )
    if poses is None:
        return False
    route = yield from route_through(poses, envelope)
    if blind:
        yield from _feel_for_the_floor(loop, route)
    else:
        Land().extend(route)
        yield from guidance.follow(route.plan())
    return True


def _hurried(envelope: Envelope) -> Envelope:
    return dataclasses.replace(
        envelope,
        speed=_BLIND_HASTE * envelope.speed,
        acceleration=_BLIND_HASTE * envelope.acceleration,
        turn_rate=_BLIND_HASTE * envelope.turn_rate,
        turn_acceleration=_BLIND_HASTE * envelope.turn_acceleration,
    )


def _stop(loop: LoopState, envelope: Envelope, cause: Failsafe) -> Task:
    guidance = loop.guidance
    if guidance.mode >= Mode.NEAR:
        haste = _BLIND_HASTE if cause is Failsafe.VIO_LOST else 1.0
        return guidance.follow(retreat_from(loop.state, guidance.reference, envelope, haste))
    if cause is not Failsafe.TRACKING or guidance.mode is Mode.GROUND:
        return guidance.brake()
    # The reference is out of reach, and chasing it could lead anywhere. Stop where the vehicle is.
    pose = loop.state.pose
    route = Route(envelope, pose[:3], pose[3:])
    for end, rate, limit in (
        (route.end.velocity, loop.state.velocity, _RECOVERY_SPEED_M_S),
        (route.end.angular_velocity, loop.state.angular_velocity, _RECOVERY_TURN_RAD_S),
    ):
        end[:] = rate * min(1.0, limit / max(float(np.linalg.norm(rate)), 1e-9))
    route.brake()
    return guidance.follow(route.plan())


def _feel_for_the_floor(loop: LoopState, route: Route) -> Task:
    """Sink until the floor carries part of the weight, since the height is no longer known."""
    guidance, sinking_from = loop.guidance, route.time + _BLIND_SPEED_UP_S
    depth = max(route.position[2], 0.0) + _BLIND_OVERSHOOT_M
    knots = route.new_knots(2)
    knots.each.velocity[1:, 2] = -_BLIND_SINK_M_S
    knots.each.position[1:, 2] -= _BLIND_SINK_M_S * _BLIND_SPEED_UP_S / 2 + np.array([0.0, depth])
    route.follow(
        np.array([0.0, _BLIND_SPEED_UP_S, _BLIND_SPEED_UP_S + depth / _BLIND_SINK_M_S]), knots
    )

    outside = loop.controller.l1.estimate
    touchdown = _TOUCHDOWN_SHARE_OF_WEIGHT * loop.controller.body.weight
    aloft = float(outside[2])
    for _ in guidance.follow(route.plan()):
        if guidance.head.played < sinking_from - _BLIND_SPEED_UP_S:
            aloft = float(outside[2])
        elif outside[2] - aloft > touchdown:
            break
        yield
    pose = guidance.pose
    resting = Route(route.envelope, pose[:3], pose[3:])
    resting.stay(loop.period, Mode.GROUND)
    yield from guidance.follow(resting.plan())
