"""Runs a plan through the default allocation, with a vehicle that follows it exactly."""

from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.control.allocation.allocator import ALLOCATOR, allocate
from morphquad_agent.control.parameters import body_of
from morphquad_agent.signals import COMMAND
from morphquad_missions.compiled import Array, Record, compiled, new_record, record_type
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import quat, unrotate
from morphquad_missions.reference import REFERENCE, Mode
from morphquad_missions.segments import sample
from morphquad_missions.vectors import UP, Vec, add, add_scaled, cross, dot, norm, scale, times, vec

RATE_HZ = 100
_SETTLING_TICKS = 100

# `demand` is the greatest thrust asked of one rotor, before saturation.
_SAMPLE = record_type(command=COMMAND, demand=1)


@dataclass(frozen=True, eq=False)
class Preview:
    times: Array
    samples: Record
    """Records of a COMMAND and its `demand`. The gimbals start unwound and have no stops."""

    @property
    def angles(self) -> Array:
        """α1…α4 and β1…β4."""
        return np.hstack([self.samples["command"]["alpha"], self.samples["command"]["beta"]])


def preview(
    plan: Plan, airframe: Airframe, allocator: Record = None, command: Record = None
) -> Preview:
    """Given an allocator and its command, continues from them and leaves them at the plan's end."""
    body = body_of(airframe, RATE_HZ)
    body["gimbal_range"] = 1e9
    times = np.arange(int(np.ceil(plan.duration * RATE_HZ - 1e-6)) + 1) / RATE_HZ
    samples = np.zeros(len(times), _SAMPLE)
    allocator = new_record(ALLOCATOR) if allocator is None else allocator
    command = new_record(COMMAND) if command is None else command
    _run(plan.segments, times, body, allocator, command, new_record(REFERENCE), samples)
    return Preview(times, samples)


@compiled
def _needed_wrench(body: Record, reference: Record) -> tuple[Vec, Vec]:
    """A task that may use up to its limit is counted at that limit."""
    intent, inertia, omega = reference.intent, vec(body.inertia), vec(reference.angular_velocity)
    force = scale(add_scaled(vec(reference.acceleration), UP, GRAVITY), body.mass)
    torque = add(
        times(inertia, vec(reference.angular_acceleration)), cross(omega, times(inertia, omega))
    )
    push = vec(reference.push)
    if intent.mode == Mode.TWIST.value:
        axis = unrotate(quat(reference.quaternion), vec(intent.axis))
        effort = min(1.0, 10 * norm(omega)) * intent.limit
        torque = add_scaled(torque, axis, effort if dot(axis, omega) > 0 else -effort)
    elif intent.mode == Mode.PUSH.value:
        spare = intent.limit - norm(push)
        push = add_scaled(
            push, vec(intent.axis), min(1.0, 10 * norm(vec(reference.velocity))) * spare
        )
    return add(force, push), torque


@compiled
def _run(
    segments: Record,
    times: Array,
    body: Record,
    allocator: Record,
    command: Record,
    reference: Record,
    samples: Record,
) -> None:
    for tick in range(-_SETTLING_TICKS, len(times)):
        index = max(tick, 0)
        sample(segments, times[index], reference)
        force, torque = _needed_wrench(body, reference)
        allocate(allocator, body, quat(reference.quaternion), force, torque, command)
        samples[index].command = command
        samples[index].demand = allocator.demand
        if reference.intent.mode == Mode.GROUND.value:
            samples[index].command.thrust.fill(0.0)
            samples[index].demand = 0.0
