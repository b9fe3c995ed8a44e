"""Runs a plan through the default allocation, with a vehicle that follows it exactly."""

from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.control.allocation.allocator import allocate
from morphquad_agent.control.parameters import Allocator, Body, body_of
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import quat, unrotate
from morphquad_missions.records import Record, Records
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.segments import Segment, sample
from morphquad_missions.vectors import UP, Vec, add, add_scaled, cross, dot, norm, scale, times, vec

RATE_HZ = 100
_SETTLING_TICKS = 100


class PreviewSample(Record):
    """What the allocation does at one instant of a plan."""

    command: ActuatorCommand = ActuatorCommand()
    demand: float = 0.0
    """The greatest thrust asked of one rotor before saturation, in newtons."""


@dataclass(frozen=True, eq=False)
class Preview:
    """The commands that a plan needs, at `times` in seconds from its start."""

    times: Array
    samples: Records[PreviewSample]
    """One for each time. The gimbals start unwound and have no stops."""

    @property
    def angles(self) -> Array:
        """α1…α4 and β1…β4."""
        return np.hstack([self.samples.each.command.alpha, self.samples.each.command.beta])


def preview(
    plan: Plan,
    airframe: Airframe,
    allocator: Allocator | None = None,
    command: ActuatorCommand | None = None,
) -> Preview:
    """Given an allocator and its command, continues from them and leaves them at the plan's end."""
    body = body_of(airframe, RATE_HZ)
    body.gimbal_range = 1e9
    times = np.arange(int(np.ceil(plan.duration * RATE_HZ - 1e-6)) + 1) / RATE_HZ
    samples = PreviewSample.array(len(times))
    allocator = Allocator() if allocator is None else allocator
    command = ActuatorCommand() if command is None else command
    _run(plan.segments, times, body, allocator, command, Reference(), samples)
    return Preview(times, samples)


@compiled
def _needed_wrench(body: Body, reference: Reference) -> tuple[Vec, Vec]:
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
    segments: Records[Segment],
    times: Array,
    body: Body,
    allocator: Allocator,
    command: ActuatorCommand,
    reference: Reference,
    samples: Records[PreviewSample],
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
