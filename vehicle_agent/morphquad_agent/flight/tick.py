"""The compiled part of one control tick: reference, control, the trace's row and the checks."""

from morphquad_agent.control.controller import control
from morphquad_agent.control.state import Controller
from morphquad_agent.flight.failsafes import Watch, check_failsafes
from morphquad_agent.flight.playhead import Playhead, play
from morphquad_agent.flight.steering import Steering, jog, point
from morphquad_agent.flight.trace_row import write_row
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_missions.compiled import Array, compiled, pinned
from morphquad_missions.records import Records
from morphquad_missions.reference import Reference
from morphquad_missions.segments import Segment


@pinned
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
    write_row(row, t, state, reference, command, truth, controller, watch, head, steering)
    return failsafe
