"""The compiled part of one control tick: reference, control, the trace's row and the checks."""

import math

from morphquad_agent.control.controller import control
from morphquad_agent.control.state import Controller
from morphquad_agent.flight.failsafes import Watch, check_failsafes
from morphquad_agent.flight.playhead import Playhead, play
from morphquad_agent.flight.steering import Steering, jog, point
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.records import Records
from morphquad_missions.reference import Reference
from morphquad_missions.segments import Segment
from morphquad_missions.vectors import store


@compiled
def run_tick(
    head: Playhead,
    segments: Records[Segment],
    steering: Steering,
    controller: Controller,
    watch: Watch,
    hull: Array,
    state: State,
    reference: Reference,
    command: ActuatorCommand,
    truth: Truth,
    t: float,
    row: Array,
) -> int:
    """With no segments the rotors are stopped, and only the row is written. Returns a Failsafe."""
    failsafe = 0
    if len(segments):
        period = controller.body.period
        if steering.jogging:
            jog(steering, period, reference)
        else:
            play(head, segments, period, reference)
            point(steering, head.running, period, reference)
        control(controller, state, reference, command)
        failsafe = check_failsafes(watch, hull, controller, state, reference, command)
    _write_row(row, t, state, reference, command, truth, controller)
    return failsafe


@compiled
def _write_row(
    row: Array,
    t: float,
    state: State,
    reference: Reference,
    command: ActuatorCommand,
    truth: Truth,
    controller: Controller,
) -> None:
    """In the order of `trace.COLUMNS`."""
    row[0] = t
    column = 1
    for values in (
        state.position[:],
        state.quaternion[:],
        reference.position[:],
        reference.quaternion[:],
        reference.velocity[:],
        reference.angular_velocity[:],
        truth.position[:],
        truth.quaternion[:],
        state.alpha[:],
        state.beta[:],
        command.alpha[:],
        command.beta[:],
        truth.thrust[:],
        state.velocity[:],
        state.angular_velocity[:],
    ):
        for value in values:
            row[column] = value
            column += 1
    # The floor's reaction is no outside force worth showing.
    for value in controller.l1.estimate:
        row[column] = value if controller.support == 1 and not controller.resting else math.nan
        column += 1
    store(row[column:], (reference.intent.step, state.vio_age, state.battery))
