"""The compiled part of one control tick: reference, control, the trace's row and the checks."""

import math

from morphquad_agent.control.controller import control
from morphquad_agent.flight.failsafes import check_failsafes
from morphquad_agent.flight.playhead import play
from morphquad_agent.flight.steering import jog, point
from morphquad_missions.compiled import Array, Cell, Record, compiled
from morphquad_missions.vectors import store


@compiled
def run_tick(
    head: Cell,
    segments: Record,
    steering: Cell,
    controller: Cell,
    watch: Cell,
    hull: Array,
    state: Cell,
    reference: Cell,
    command: Cell,
    truth: Cell,
    t: float,
    row: Array,
) -> int:
    """With no segments the rotors are stopped, and only the row is written. Returns a Failsafe."""
    failsafe = 0
    if len(segments):
        period = controller[0].body.period
        if steering[0].jogging:
            jog(steering[0], period, reference[0])
        else:
            play(head[0], segments, period, reference[0])
            point(steering[0], head[0].running, period, reference[0])
        control(controller[0], state[0], reference[0], command[0])
        failsafe = check_failsafes(
            watch[0], hull, controller[0], state[0], reference[0], command[0]
        )
    _write_row(row, t, state[0], reference[0], command[0], truth[0], controller[0])
    return failsafe


@compiled
def _write_row(
    row: Array,
    t: float,
    state: Record,
    reference: Record,
    command: Record,
    truth: Record,
    controller: Record,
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
