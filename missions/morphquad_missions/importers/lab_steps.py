"""Writes the authors' motion as steps: `move` and `hold` where they fit, else `setpoints`."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.importers.draft import Fields, listed, rounded
from morphquad_missions.importers.lab_knots import choose_times, setpoint_states
from morphquad_missions.importers.lab_motion import LabMotion
from morphquad_missions.route import FLOOR_TOLERANCE_M

_ADAPTING = (True, True)
_FORCE_STEP_S = 0.05
_LINEAR, _ANGULAR = slice(0, 3), slice(3, 6)


@dataclass(frozen=True, eq=False)
class _Point:
    time: float
    state: Array
    force: list[float]
    adapt: tuple[bool, bool]

    @property
    def idle(self) -> bool:
        """Whether any kind of step can begin or end here."""
        return not self.state[1:].any() and not any(self.force) and self.adapt == _ADAPTING

    @property
    def pose(self) -> Fields:
        return {"position": self.state[0, _LINEAR].tolist(), "rpy": self.state[0, 3:].tolist()}


def write_steps(
    motion: LabMotion, envelope: Envelope, notes: list[str]
) -> tuple[Fields, list[Fields]]:
    """The mission's start and steps. Adds to `notes`."""
    push_times, pushes = _held_pushes(motion) if motion.linear else _ramped_pushes(motion)
    times, jumps = choose_times(motion, push_times)
    forces = np.column_stack([np.interp(times, push_times, axis) for axis in pushes.T])
    states, switches = setpoint_states(motion, times), _switches(motion, times)
    points = [
        _Point(float(time), state, rounded(force * envelope.mass, 3), adapt)
        for time, state, force, adapt in zip(times, states, forces, switches, strict=True)
    ]
    notes += _notes(motion, jumps)
    if pushes.any():
        notes.append(
            f"Decoupled accelerations become forces, for a mass of {envelope.mass:g} kg. "
            "A force eases from one setpoint's value to the next."
        )

    last = len(points) - 1
    cuts = [index for index, point in enumerate(points) if point.idle or index in (0, last)]
    steps = [_step(points[first : end + 1]) for first, end in pairwise(cuts)]
    if "hold" in steps[0] and states[0, 0, 2] <= envelope.rest_height + FLOOR_TOLERANCE_M:
        # A `hold` on the floor would keep the rotors stopped.
        steps[0] = {"move": steps[0]["hold"]}
    return points[0].pose, steps


def _ramped_pushes(motion: LabMotion) -> tuple[Array, Array]:
    """An acceleration is a push if the legs on both sides of its waypoint are decoupled."""
    legs = [a.decouples_acceleration or b.decouples_acceleration for a, b in motion.legs]
    pushing = np.logical_and([True, *legs], [*legs, True])
    waypoints = [*(start for start, _ in motion.legs), motion.legs[-1][1]]
    return motion.times, np.array([point.acceleration for point in waypoints]) * pushing[:, None]


def _held_pushes(motion: LabMotion) -> tuple[Array, Array]:
    """On straight legs, a push keeps its value until the next waypoint."""
    waypoints = [*(start for start, _ in motion.legs), motion.waypoints[-1]]
    values = [point.acceleration * point.decouples_acceleration for point in waypoints]
    times, pushes = [0.0], [values[0]]
    for time, value in zip(motion.times[1:], values[1:], strict=True):
        if (value != pushes[-1]).any() and time - times[-1] > 2 * _FORCE_STEP_S:
            times.append(round(time - _FORCE_STEP_S, 9))
            pushes.append(pushes[-1])
        times.append(time)
        pushes.append(value)
    return np.array(times), np.array(pushes)


def _switches(motion: LabMotion, times: Array) -> list[tuple[bool, bool]]:
    changes = {motion.time_of(point): point.adapt for point in motion.waypoints if point.adapt}
    switches = [_ADAPTING]
    for time in times.tolist():
        switches.append(changes.get(time, switches[-1]))
    return switches[1:]


def _notes(motion: LabMotion, jumps: Array) -> list[str]:
    waypoints, notes = motion.waypoints, []
    repeated = [motion.time_of(b) for a, b in pairwise(waypoints) if a.time == b.time]
    if repeated:
        notes.append(f"Waypoints share a time at {_instants(repeated)}, and are merged.")
    if len(jumps):
        notes.append(
            f"The source's pose jumps at {_instants(jumps.tolist())}. The plan makes each jump "
            "in about 1 ms, which no vehicle can fly."
        )
    if motion.linear:
        notes.append(
            "Corners of the straight legs are rounded within 2 mm and 0.5°, which takes large "
            "accelerations. Remove the setpoints beside a corner to soften it."
        )
        if any(
            point.state[1].any()
            or point.state[2, _ANGULAR].any()
            or (point.acceleration.any() and not point.decouples_acceleration)
            for point in waypoints
        ):
            notes.append("Typed rates are left out: on straight legs they do not shape the path.")
        return notes
    if any(point.decouples_velocity for point in waypoints):
        notes.append("Decoupled velocities are left out. As in the source, their legs stay put.")
    neighbours = {
        motion.time_of(point)
        for leg in motion.legs
        for point, other in (leg, leg[::-1])
        if other.decouples_acceleration
        and not point.decouples_acceleration
        and point.acceleration.any()
    }
    if neighbours:
        notes.append(
            f"The acceleration at {_instants(sorted(neighbours))} borders a decoupled leg. The "
            "path is kept, but the push on that leg may differ from the source's."
        )
    if np.abs(motion.states(motion.times[-1:])[0, 1]).max() > 1e-6:
        notes.append("The last waypoint is moving. As in the source, the plan stops dead there.")
    return notes


def _instants(times: list[float]) -> str:
    return listed([f"{time:g} s" for time in times])


def _step(points: list[_Point]) -> Fields:
    first, last = points[0], points[-1]
    if len(points) == 2 and first.idle and last.idle:
        changed = {key: value for key, value in last.pose.items() if value != first.pose[key]}
        return {"move" if changed else "hold": {**changed, "duration": last.time - first.time}}
    rows = []
    before = _Point(first.time, first.state, [0.0] * 3, _ADAPTING)
    for point, after in zip(points, [*points[1:], last], strict=True):
        row: Fields = {"t": point.time - first.time}
        row |= {key: value for key, value in point.pose.items() if value != before.pose[key]}
        for prefix, part in (("", _LINEAR), ("angular_", _ANGULAR)):
            pose, rate, change = point.state[:, part]
            # The planner itself stops beside a repeated pose, and does not accelerate at a stop.
            stops = any((pose == other.state[0, part]).all() for other in (before, after))
            if rate.any() or not stops:
                row[f"{prefix}velocity"] = rate.tolist()
            if rate.any() or change.any():
                row[f"{prefix}acceleration"] = change.tolist()
        if point.force != before.force:
            row["force"] = point.force
        if point.adapt != before.adapt:
            row["adapt"] = dict(zip(("force", "torque"), point.adapt, strict=True))
        if point is not first or not first.idle:
            rows.append(row)
        before = point
    return {"setpoints": rows}
