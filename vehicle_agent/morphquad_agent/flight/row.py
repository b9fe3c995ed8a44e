"""Fills one row of the trace, in the order of `trace.COLUMNS`."""

from morphquad_missions.compiled import Array, Record, compiled


@compiled
def write_row(
    row: Array, t: float, state: Record, reference: Record, command: Record, truth: Record
) -> None:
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
    row[column] = reference.intent.step
