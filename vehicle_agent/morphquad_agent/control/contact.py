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
from morphquad_missions.quaternions import quat, unrotate
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import Vec, add, add_scaled, clamp, dot, limit_norm, sub, vec

_BASELINE_LAG_S = 0.4
_USUAL_LAG_S = 20.0
# How far from the baseline the cancelled wrench may move while the feet may be touching.
_FOOTED_FORCE_N, _FOOTED_TORQUE_NM = 2.0, 0.6
# The fork yields to more than about a newton at its tip, which is how it finds a valve's centre.
# Model errors turn with the body, so the baseline keeps following across the valve's axis.
_VALVE_SIDEWAYS_N, _VALVE_INWARD_N, _VALVE_TORQUE_NM, _VALVE_LEARNING_PER_S = 8.0, 2.0, 0.5, 0.4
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
    if mode == Mode.TWIST.value:
        base = dot(base_torque, body_axis)
        contact.load = base - dot(felt_torque, body_axis)
        twist = clamp(dot(torque, body_axis) + contact.load, -intent.limit, intent.limit)
        across = _with_component(felt_torque, body_axis, base)
        torque = sub(torque, _near(across, base_torque, _VALVE_TORQUE_NM))
        torque = _with_component(torque, body_axis, twist - base)
        inward = dot(base_force, axis)
        sideways = _near(_with_component(felt_force, axis, inward), base_force, _VALVE_SIDEWAYS_N)
        inward += clamp(dot(felt_force, axis) - inward, -_VALVE_INWARD_N, _VALVE_INWARD_N)
        force = sub(force, _with_component(sideways, axis, inward))
        _follow(
            contact,
            _with_component(felt_force, axis, inward) + across,
            _VALVE_LEARNING_PER_S * period,
        )
    else:
        contact.load = contact.thrust_gain * dot(sub(base_force, felt_force), axis)
        if mode == Mode.PRESS.value or mode == Mode.PUSH.value:
            effort = _effort(contact, state, reference, dot(force, axis), controller.body)
            # The contact's own force must not use up the allowance across it.
            outside_force = _with_component(felt_force, axis, dot(base_force, axis))
            force = add_scaled(force, axis, effort)
        else:
            contact.trim = 0.0
        force = sub(force, _near(outside_force, base_force, _FOOTED_FORCE_N))
        allowance = 0.0 if contact.yielding else _FOOTED_TORQUE_NM
        torque = sub(torque, _near(outside_torque, base_torque, allowance))
        spring = _with_component(attitude_torque(gains, state, reference), body_axis, 0.0)
        torque = add(add_scaled(torque, spring, -contact.yielding), vec(contact.torque))
    if contact.learning:
        _follow(contact, felt_force + felt_torque, contact.learning * period)
        contact.thrust_gain = clamp(
            1 + _along(contact, delivered) - contact.usual_error, 0.85, 1.15
        )
    return force, torque


@compiled
def _follow(contact: Contact, outside: tuple[float, ...], step: float) -> None:
    for k in range(6):
        contact.baseline[k] += step * (outside[k] - contact.baseline[k])


@compiled
def _along(contact: Contact, delivered: Vec) -> float:
    """The baseline's force along the thrust, as a share of that thrust."""
    return dot(vec(contact.baseline), delivered) / max(dot(delivered, delivered), 1.0)


@compiled
def _learn_baseline(
    contact: Contact, outside: tuple[float, ...], delivered: Vec, period: float
) -> None:
    _follow(contact, outside, -math.expm1(-period / _BASELINE_LAG_S))
    # The usual error along the thrust is taken for one of mass. What a surface adds to it is an
    # error of thrust, which will scale a press as well.
    along = _along(contact, delivered)
    contact.free_time = min(contact.free_time + period, _USUAL_LAG_S)
    contact.usual_error += period / contact.free_time * (along - contact.usual_error)
    contact.thrust_gain = clamp(1 + along - contact.usual_error, 0.85, 1.15)
    contact.load = contact.trim = 0.0


@compiled
def _effort(
    contact: Contact, state: State, reference: Reference, tracking: float, body: Body
) -> float:
    """The force to add along the contact's axis. `tracking` is the tracking force along it."""
    intent, axis = reference.intent, vec(reference.intent.axis)
    if intent.mode == Mode.PRESS.value:
        wanted = dot(vec(reference.push), axis)
        contact.trim += _PRESS_GAIN_PER_S * body.period * (wanted - contact.load)
        contact.trim = clamp(contact.trim, -_PRESS_TRIM_N, _PRESS_TRIM_N)
        return float(wanted + contact.trim)
    contact.trim += body.period / _PUSH_LAG_S * (max(contact.load, 0.0) - contact.trim)
    lag = dot(sub(vec(reference.velocity), vec(state.velocity)), axis)
    room = intent.limit / contact.thrust_gain - tracking
    return float(min(contact.trim / contact.thrust_gain + _PUSH_DAMPING_N_S_M * lag, room))
