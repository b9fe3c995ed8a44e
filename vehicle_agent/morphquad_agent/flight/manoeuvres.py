"""What the vehicle does outside its mission. Each generator is stepped once after each tick."""

import math
from collections.abc import Generator, Iterator
from typing import TypeVar

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.blind_descent import HASTE, SINK_FROM_M, SINK_M_S, hurried, search_blind
from morphquad_agent.flight.descent import fly_leg, landing_route, route_through
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.flight.trail import Trail, WayPlanner
from morphquad_agent.flight.way_down import LEEWAY_M, TIGHT_M, Running, Search, WayDown
from morphquad_agent.flight.winding import unwinding_pitch, wind_toward
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import levelled, quaternion_of, rotation_of
from morphquad_missions.route import Route

Task = Iterator[None]
T = TypeVar("T")

_URGENT_BUDGET_US = 800.0
_RELEASE_S, _WITHDRAW_S = 2.0, 3.0
LEAVING_CONTACT_S = _RELEASE_S + _WITHDRAW_S
_WITHDRAW_STEPS, _NEARLY_CLEAR_M = 6, 0.08
_SPEED_UP_S, _OVERSHOOT_M = 0.6, 1.5
_TOUCHDOWN_SHARE_OF_WEIGHT = 0.3
# Recovering from a lost reference, the vehicle brakes from at most these rates.
_RECOVERY_SPEED_M_S, _RECOVERY_TURN_RAD_S = 1.0, 1.0


def wind_to(loop: LoopState, goal: ActuatorCommand) -> Task:
    """Turn the gimbals to the goal's angles, on the floor."""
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


def over_ticks(search: Search[T]) -> Generator[None, None, T]:
    """Run a search that the vehicle is waiting for."""
    running = Running(search)
    while not running.advance(_URGENT_BUDGET_US):
        yield
    return running.result


def hover_plan(loop: LoopState, pose: Array, mode: Mode = Mode.FREE) -> Plan:
    """One tick at this pose, where the reference then stays."""
    route = Route(loop.airframe.envelope, pose[:3], pose[3:])
    route.stay(loop.period, mode)
    return route.plan()


def stop(loop: LoopState, scene: Surroundings, astray: bool = False, blind: bool = False) -> Task:
    """Leave any contact and come to rest. `astray` means that the reference is out of reach."""
    guidance = loop.guidance
    if guidance.withdrawing:
        return guidance.finish()
    if guidance.mode >= Mode.NEAR:
        return guidance.follow(_withdrawal(loop, scene, HASTE if blind else 1.0), withdrawing=True)
    if not astray or guidance.mode is Mode.GROUND:
        return guidance.brake()
    # Chasing the reference could lead anywhere, so stop where the vehicle is.
    pose = loop.state.pose
    route = Route(loop.airframe.envelope, pose[:3], pose[3:])
    for end, rate, limit in (
        (route.end.velocity, loop.state.velocity, _RECOVERY_SPEED_M_S),
        (route.end.angular_velocity, loop.state.angular_velocity, _RECOVERY_TURN_RAD_S),
    ):
        end[:] = rate * min(1.0, limit / max(float(np.linalg.norm(rate)), 1e-9))
    route.brake()
    return guidance.follow(route.plan())


def _withdrawal(loop: LoopState, scene: Surroundings, haste: float) -> Plan:
    """Begins from the estimate along and about the contact's axis, so the load drops at once."""
    state, reference = loop.state, loop.guidance.reference
    intent = reference.intent
    axis = np.array(intent.axis)
    position = reference.position + axis * ((state.position - reference.position) @ axis)
    wanted = rotation_of(reference.quaternion)
    lag = (rotation_of(state.quaternion) * wanted.inv()).as_rotvec() @ axis
    attitude = quaternion_of(Rotation.from_rotvec(axis * lag) * wanted)
    route = Route(loop.airframe.envelope, position, attitude)
    route.on_floor = False
    route.intent.copy_from(intent)
    route.intent.step = -1
    if intent.slack:
        route.turn(axis, float(intent.slack), _RELEASE_S / haste)
    route.intent.mode, route.intent.slack = Mode.NEAR, 0
    if loop.guidance.steering.feeling:
        # The object may not be where it was typed, but the way that the task came in is clear.
        clear = np.array([*(position - axis * intent.retreat), *route.attitude])
    else:
        clear = _backed_off(route.end.pose, axis, intent.retreat, int(intent.target), scene)
    contact = loop.controller.contact
    contact.learning = contact.zeroing = contact.yielding = contact.torque = 0
    seconds = max(_WITHDRAW_S / haste, route.duration_to(clear[:3], clear[3:]))
    route.move_to(clear[:3], clear[3:], seconds)
    route.intent.mode, route.intent.target, route.intent.axis = Mode.FREE, -1, 0
    route.hold(0.1)
    return route.plan()


def _backed_off(
    pose: Array, axis: Array, retreat: float, target: int, scene: Surroundings
) -> Array:
    """Up to `retreat` metres back: less if the target is left sooner, or something is behind."""
    own, others = scene.split(target)

    def room(at: Array) -> float:
        return min(others.to_scene(at), others.to_floor(at), others.to_fence(at))

    least = min(TIGHT_M, room(pose) - LEEWAY_M)
    for step in range(_WITHDRAW_STEPS):
        further = np.array([*(pose[:3] - axis * retreat / _WITHDRAW_STEPS), *pose[3:]])
        left = target >= 0 and own.to_scene(pose) > retreat - _NEARLY_CLEAR_M
        if left or (step > 1 and room(further) < least):
            break
        pose = further
    return pose


def _pitch_to_unwind(loop: LoopState) -> float:
    gimbal_range = math.radians(loop.airframe.gimbal_range_deg)
    attitude = loop.guidance.pose[3:]
    return 0.0 if loop.resting else unwinding_pitch(loop.command, attitude, gimbal_range)


def find_way(
    loop: LoopState, planner: WayPlanner, seconds_left: float
) -> Generator[None, None, WayDown | None]:
    """From where the reference rests. `seconds_left` is what the battery holds."""
    pose, pitch = loop.guidance.pose, _pitch_to_unwind(loop)
    return over_ticks(planner.search(pose, pitch, seconds_left))


def take_way(loop: LoopState, way: WayDown, floor_known: bool) -> Task:
    """Fly it until the vehicle stands. Unless the floor's height is known, it is felt for."""
    if floor_known:
        route = yield from landing_route(way, loop.airframe.envelope)
        for _ in loop.guidance.follow(route.plan()):
            if loop.guidance.mode is Mode.GROUND and loop.guidance.head.played > 0:
                return
            yield
    else:
        yield from _sink(loop, (yield from route_through(way.poses, loop.airframe.envelope)))


def land_blind(loop: LoopState, planner: WayPlanner) -> Task:
    """From where the reference rests, with VIO lost."""
    envelope, pose = hurried(loop.airframe.envelope), loop.guidance.pose
    blind_s = loop.state.vio_age if loop.state.vio_age > 0 else 1.0
    search = search_blind(pose, planner.scene, envelope, _pitch_to_unwind(loop), float(blind_s))
    if (poses := (yield from over_ticks(search))) is None:
        way = yield from find_way(loop, planner, math.inf)
        poses = way.poses if way else [pose, np.array([*pose[:3], *levelled(pose[3:])])]
    yield from _sink(loop, (yield from route_through(poses, envelope)))


def sink_in_place(loop: LoopState) -> Task:
    """Level out, and come down on whatever is below."""
    pose = loop.guidance.pose
    route = Route(hurried(loop.airframe.envelope), pose[:3], pose[3:])
    fly_leg(route, np.array([*pose[:3], *levelled(pose[3:])]))
    return _sink(loop, route)


def sinking_s(loop: LoopState) -> float:
    """How long `sink_in_place` may take."""
    return LEAVING_CONTACT_S + max(float(loop.state.position[2]), SINK_FROM_M) / SINK_M_S


def _sink(loop: LoopState, route: Route) -> Task:
    """Fly the route, then sink until something carries part of the weight."""
    guidance, sinking_from = loop.guidance, route.time
    depth = max(route.position[2], 0.0) + _OVERSHOOT_M
    knots = route.new_knots(2)
    knots.each.velocity[1:, 2] = -SINK_M_S
    knots.each.position[1:, 2] -= SINK_M_S * _SPEED_UP_S / 2 + np.array([0.0, depth])
    route.follow(np.array([0.0, _SPEED_UP_S, _SPEED_UP_S + depth / SINK_M_S]), knots)

    outside = loop.controller.l1.estimate
    touchdown = _TOUCHDOWN_SHARE_OF_WEIGHT * loop.controller.body.weight
    aloft = float(outside[2])
    for _ in guidance.follow(route.plan()):
        # The floor may come early, so a push from below must not be learnt as the usual.
        if guidance.head.played < sinking_from - 1:
            aloft = float(outside[2])
        elif outside[2] - aloft > touchdown:
            break
        yield
    yield from guidance.follow(hover_plan(loop, guidance.pose, Mode.GROUND))


def fly_back(loop: LoopState, jogged: Trail, scene: Surroundings) -> Task:
    """Return to where the jogging began, cutting the corners that can be cut."""
    guidance = loop.guidance
    yield from guidance.brake()
    poses = [guidance.pose, *(yield from over_ticks(jogged.way_back(scene)))]
    straight = min(TIGHT_M, *(scene.to_scene(poses[k]) - LEEWAY_M for k in (0, -1)))
    if len(poses) > 2 and scene.can_move(poses[0], poses[2], straight, 0.0):
        del poses[1]
    route = yield from route_through(poses, loop.airframe.envelope)
    route.stay(loop.period, Mode.FREE)
    yield from guidance.follow(route.plan())


def wait_for_way(loop: LoopState, planner: WayPlanner) -> Generator[None, None, WayDown]:
    """Search thoroughly from here, and again wherever the operator's jogging comes to rest."""
    guidance, searched = loop.guidance, None
    while True:
        yield
        pose = guidance.pose
        if not guidance.still or (searched is not None and np.array_equal(pose, searched)):
            continue
        # A quick search first, since after a jog to open floor that is all it takes.
        for thorough in (False, True):
            search = Running(planner.search(pose, _pitch_to_unwind(loop), math.inf, thorough))
            while guidance.still and not search.advance(_URGENT_BUDGET_US):
                yield
            if guidance.still and search.result:
                return search.result
        searched = pose if guidance.still else None
