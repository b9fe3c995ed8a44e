"""How the estimate of the outside wrench is used, in free flight and against a surface.

In free flight it is cancelled. Against something solid, cancelling it would wind up without end, so
the part that is cancelled stays near the value it had before the contact. What exceeds that
baseline is the contact's own force, and is regulated.
"""

import math

from morphquad_agent.control.geometric import attitude_torque
from morphquad_agent.control.parameters import Body
from morphquad_agent.control.state import Contact, Controller
from morphquad_agent.signals import State
from morphquad_missions.compiled import compiled
from morphquad_missions.quaternions import quat, rotate, turn_between, unrotate
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import (
    ZERO,
    Vec,
    add,
    add_scaled,
    clamp,
    dot,
    limit_norm,
    norm,
    ramp,
    store,
    sub,
    vec,
)

_BASELINE_LAG_S = 0.4
_USUAL_LAG_S = 20.0
# How far from the baseline the cancelled wrench may move while the feet may be touching.
_FOOTED_FORCE_N, _FOOTED_TORQUE_NM = 2.0, 0.6
# Nothing that a task leans on turns the body this far, so it is a stale baseline that does.
_STALE_FROM_RAD, _STALE_RAD, _STALE_LEARNING_PER_S = 0.05, 0.12, 5.0
_PRESS_GAIN_PER_S = 2.0
_PRESS_TRIM_N = 6.0
# A heavy load slows the position loop, so it gets a slow estimate and more damping.
_PUSH_LAG_S = 0.8
_PUSH_DAMPING_N_S_M = 40.0


@compiled
def _near(value: Vec, baseline: Vec, allowance: float) -> Vec:
    return add(baseline, limit_norm(sub(value, baseline), allowance))


@compiled
def _with_component(value: Vec, axis: Vec, component: float) -> Vec:
    return add_scaled(value, axis, component - dot(value, axis))


@compiled
def compensate(
    controller: Controller,
    state: State,
    reference: Reference,
    delivered: Vec,
    force: Vec,
    torque: Vec,
) -> tuple[Vec, Vec]:
    """Add the adaptive and contact terms to a tracking force (world) and torque (body)."""
    contact, gains, intent = controller.contact, controller.gains, reference.intent
    period, mode, axis = controller.body.period, intent.mode, vec(intent.axis)
    outside_force = limit_norm(vec(controller.l1.estimate), gains.force_limit)
    outside_torque = limit_norm(vec(controller.l1.estimate[3:]), gains.moment_limit)
    if mode == Mode.FREE.value and not controller.near_floor:
        # A channel that is switched off keeps cancelling what it had learnt.
        if intent.adaptation_off[0]:
            outside_force = vec(contact.baseline)
        if intent.adaptation_off[1]:
            outside_torque = vec(contact.baseline[3:])
        _learn_baseline(contact, outside_force + outside_torque, delivered, period)
        return sub(add(force, vec(reference.push)), outside_force), sub(torque, outside_torque)

    # A load is measured without the limits on what is cancelled, which a task may well exceed.
    felt_force, felt_torque = vec(controller.l1.estimate), vec(controller.l1.estimate[3:])
    base_force, base_torque = vec(contact.baseline), vec(contact.baseline[3:])
    body_axis = unrotate(quat(state.quaternion), axis)
    surface = ZERO
    if mode == Mode.TWIST.value:
        base = dot(base_torque, body_axis)
        contact.load = base - dot(felt_torque, body_axis)
        twist = clamp(dot(torque, body_axis) + contact.load, -intent.limit, intent.limit)
        torque = _with_component(sub(torque, felt_torque), body_axis, twist - base)
        inward = dot(base_force, axis)
        inward += clamp(dot(felt_force, axis) - inward, -_FOOTED_FORCE_N, _FOOTED_FORCE_N)
        aside = _force_at_prongs(
            controller.body, state, sub(felt_force, base_force), sub(felt_torque, base_torque)
        )
        force = sub(force, _with_component(sub(felt_force, aside), axis, inward))
        step = contact.zeroing * period
        _follow(contact, base_force + add_scaled(base_torque, body_axis, -contact.load), step)
    else:
        if mode != Mode.FREE.value:
            surface = rotate(quat(state.quaternion), _surface_force(controller, body_axis))
        contact.load = contact.thrust_gain * dot(sub(base_force, felt_force), axis)
        if norm(vec(contact.surface)) == 0:
            store(contact.surface, surface)
        contact.load += dot(sub(surface, vec(contact.surface)), axis)
        if mode == Mode.NEAR.value and not contact.yielding:
            off = norm(turn_between(quat(state.quaternion), quat(reference.quaternion)))
            rate = _STALE_LEARNING_PER_S * ramp(off, _STALE_FROM_RAD, _STALE_RAD)
            _follow(contact, base_force + felt_torque, rate * period)
        if mode == Mode.PRESS.value or mode == Mode.PUSH.value:
            effort = _effort(controller, state, reference, dot(force, axis))
            # The contact's own force must not use up the allowance across it.
            outside_force = _with_component(felt_force, axis, dot(base_force, axis))
            force = add_scaled(force, axis, effort)
        else:
            contact.trim = contact.expected = 0.0
        force = sub(force, _near(outside_force, base_force, _FOOTED_FORCE_N))
        allowance = 0.0 if contact.yielding else _FOOTED_TORQUE_NM
        torque = sub(torque, _near(outside_torque, base_torque, allowance))
        spring = _with_component(attitude_torque(gains, state, reference), body_axis, 0.0)
        torque = add(add_scaled(torque, spring, -contact.yielding), vec(contact.torque))
    if contact.learning:
        _follow(contact, felt_force + felt_torque, contact.learning * period)
        known = vec(contact.surface)
        store(contact.surface, add_scaled(known, sub(surface, known), contact.learning * period))
        _gauge_thrust(contact, delivered)
    return force, torque


@compiled
def _force_at_prongs(body: Body, state: State, force: Vec, torque: Vec) -> Vec:
    """The sideways force on the fork, to which the vehicle yields. It is in the world frame.

    Such a force shows in both the outside force (world) and torque (body). A model error seldom
    does, so this is the lesser of the two, and nothing where they disagree.
    """
    attitude = quat(state.quaternion)
    _, y, z = unrotate(attitude, force)
    lever = body.prong_reach
    return rotate(attitude, (0.0, _lesser(y, torque[2] / lever), _lesser(z, -torque[1] / lever)))


@compiled
def _lesser(a: float, b: float) -> float:
    return clamp(a, min(b, 0.0), max(b, 0.0))


@compiled
def _surface_force(controller: Controller, normal: Vec) -> Vec:
    """What a surface under the feet adds to the thrust. Both are in the body frame.

    Pressing tilts the rotors toward it, which changes this by more than a press may err.
    """
    total = ZERO
    for rotor in range(4):
        thrust = vec(controller.delivered[rotor])
        facing = dot(thrust, normal) ** 2 / max(dot(thrust, thrust), 1e-9)
        total = add_scaled(total, thrust, controller.body.surface_effect * (2 * facing - 1))
    return total


@compiled
def _follow(contact: Contact, outside: tuple[float, ...], step: float) -> None:
    for k in range(6):
        contact.baseline[k] += step * (outside[k] - contact.baseline[k])


@compiled
def _along(contact: Contact, delivered: Vec) -> float:
    """The baseline's unexplained force along the thrust, as a share of that thrust."""
    unexplained = sub(vec(contact.baseline), vec(contact.surface))
    return dot(unexplained, delivered) / max(dot(delivered, delivered), 1.0)


@compiled
def _gauge_thrust(contact: Contact, delivered: Vec) -> None:
    contact.thrust_gain = clamp(1 + _along(contact, delivered) - contact.usual_error, 0.85, 1.15)


@compiled
def _learn_baseline(
    contact: Contact, outside: tuple[float, ...], delivered: Vec, period: float
) -> None:
    _follow(contact, outside, -math.expm1(-period / _BASELINE_LAG_S))
    # The usual error along the thrust is taken for one of mass. What a surface adds to it is an
    # error of thrust, which will scale a press as well.
    store(contact.surface, ZERO)
    along = _along(contact, delivered)
    contact.free_time = min(contact.free_time + period, _USUAL_LAG_S)
    contact.usual_error += period / contact.free_time * (along - contact.usual_error)
    _gauge_thrust(contact, delivered)
    contact.load = contact.trim = 0.0


@compiled
def _effort(controller: Controller, state: State, reference: Reference, tracking: float) -> float:
    """The force to add along the contact's axis. `tracking` is the tracking force along it."""
    contact, body = controller.contact, controller.body
    intent, axis = reference.intent, vec(reference.intent.axis)
    if intent.mode == Mode.PRESS.value:
        wanted = dot(vec(reference.push), axis)
        # Otherwise the estimate's lag would wind the trim up during a ramp.
        contact.expected += (
            controller.gains.force_filter * body.period * (wanted - contact.expected)
        )
        contact.trim += _PRESS_GAIN_PER_S * body.period * (contact.expected - contact.load)
        contact.trim = clamp(contact.trim, -_PRESS_TRIM_N, _PRESS_TRIM_N)
        return float(wanted + contact.trim)
    contact.trim += body.period / _PUSH_LAG_S * (max(contact.load, 0.0) - contact.trim)
    lag = dot(sub(vec(reference.velocity), vec(state.velocity)), axis)
    room = intent.limit / contact.thrust_gain - tracking
    return float(min(contact.trim / contact.thrust_gain + _PUSH_DAMPING_N_S_M * lag, room))
