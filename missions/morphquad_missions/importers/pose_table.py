"""A table of timed poses, as one `setpoints` step."""

import numpy as np
from numpy.typing import NDArray

from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.fields import MIN_DURATION_S
from morphquad_missions.importers.draft import Draft, Fields, check_duration, listed, pick, rounded
from morphquad_missions.importers.fitting import check_count, misfit
from morphquad_missions.records import Records
from morphquad_missions.reference import Motion, rates_of
from morphquad_missions.rotations import LEVEL, rotation_of
from morphquad_missions.route import FLOOR_TOLERANCE_M
from morphquad_missions.steps.tangents import choose_rates
from morphquad_missions.tables.poses import Poses, has_poses, read_poses
from morphquad_missions.tables.reader import read_table, refusal

Rows = NDArray[np.intp]

# The tracks of our own traces, by their columns' prefix. The first one present is the default.
_TRACKS = {"reference": "ref", "estimate": "", "true": "true"}
# Rows further apart than this were placed one by one, and are all kept.
_SPARSE_S = 0.25
_DECIMALS = 5


def read_pose_table(text: str, envelope: Envelope, asked: str | None) -> Draft:
    table = read_table(text)
    tracks = [name for name, prefix in _TRACKS.items() if has_poses(table, prefix)] or ["estimate"]
    track = pick(tracks, asked) if asked is not None and len(tracks) > 1 else tracks[0]
    poses = read_poses(table, _TRACKS[track])
    notes = [
        "Poses are taken as they are: x east, y north and z up from the floor, with the body's "
        "x forward and z up.",
        *poses.notes,
    ]
    if len(tracks) > 1:
        notes.append(f"Of the tracks {listed(tracks)}, this is the {track}; pick another by name.")
    if poses.unused:
        notes.append(f"Columns left out: {listed(poses.unused)}.")
    if poses.quaternions is None:
        notes.append("The table has no attitude, so the vehicle stays level and faces east.")

    rows = _usable_rows(poses, notes)
    times = (poses.times[rows] - poses.times[rows[0]]).round(6)
    knots = _knots(poses, rows)
    kept = _thinned(times, knots) if len(rows) > 1 else np.zeros(1, np.intp)
    if len(kept) < len(rows):
        notes.append(f"{len(kept)} setpoints follow the {len(rows)} rows within 2 mm and 0.5°.")
    if knots.each.position[:, 2].min() <= envelope.rest_height + FLOOR_TOLERANCE_M:
        notes.append(
            "The path reaches the floor, and a table does not say when the rotors run. "
            "Add `takeoff` and `land` steps where they belong."
        )

    points = [_point(poses, rows[index], times[index], knots[index]) for index in kept]
    start = {key: value for key, value in points[0].items() if key not in ("t", "velocity")}
    if not any(points[0].get("velocity", ())):
        del points[0]
    steps: list[Fields] = [{"setpoints": points} if len(rows) > 1 else {"hold": {}}]
    name = track if asked is not None and len(tracks) > 1 else None
    return Draft(poses.source_format, steps, notes, start, name)


def _usable_rows(poses: Poses, notes: list[str]) -> Rows:
    parts = [poses.positions] + ([] if poses.quaternions is None else [poses.quaternions])
    empty = np.isnan(poses.positions).all(axis=1)
    incomplete = np.isnan(np.column_stack([poses.times, *parts])).any(axis=1) & ~empty
    if incomplete.any():
        line = int(poses.lines[incomplete.argmax()])
        raise refusal("this row lacks its time or a part of its pose", line, "Fill it in.")
    if empty.all():
        raise refusal("no row has a position")
    if empty.any():
        notes.append(f"Lines with no position are left out: {listed(poses.lines[empty].tolist())}.")
    rows = np.flatnonzero(~empty)
    if (far := (np.abs(poses.positions[rows]) > 1e6).any(axis=1)).any():
        line = int(poses.lines[rows[far.argmax()]])
        raise refusal("this position is over 1,000 km away", line, "Use a local frame.")

    times = poses.times[rows]
    if (backward := np.diff(times) < 0).any():
        line = int(poses.lines[rows[backward.argmax() + 1]])
        raise refusal("time runs backward here", line, "Sort the rows by time, or split the file.")
    check_duration(
        times[-1] - times[0], "If the times are not seconds, name the unit, as in `t [ms]`."
    )
    spaced, latest = np.zeros(len(rows), bool), -np.inf
    for index, time in enumerate((times - times[0]).round(6).tolist()):
        if time - latest >= MIN_DURATION_S - 1e-10:
            spaced[index], latest = True, time
    if not spaced.all():
        lines = listed(poses.lines[rows[~spaced]].tolist())
        notes.append(f"Lines that repeat a time, to within 1 ms, are left out: {lines}.")
    if len(rows) > 1 and spaced.sum() == 1:
        raise refusal("all the rows have the same time, to within 1 ms")
    return rows[spaced]


def _knots(poses: Poses, rows: Rows) -> Records[Motion]:
    """Rounded as they will be written, with NaN for each rate that the planner will choose."""
    knots = Motion.array(len(rows))
    knots.each.position = poses.positions[rows].round(_DECIMALS)
    knots.each.quaternion = LEVEL if poses.quaternions is None else poses.quaternions[rows]
    for rate in rates_of(knots.each).values():
        rate[:] = np.nan
    if poses.velocities is not None:
        known = ~np.isnan(poses.velocities[rows]).any(axis=1)
        knots.each.velocity[known] = poses.velocities[rows][known].clip(-1e7, 1e7).round(_DECIMALS)
    return knots


def _thinned(times: Array, knots: Records[Motion]) -> Rows:
    """Halves every stretch in which the planner's curve would miss a row."""
    gaps = np.diff(times) > _SPARSE_S
    kept = np.flatnonzero(np.logical_or([True, *gaps], [*gaps, True]))
    while True:
        check_count(len(kept))
        chosen = knots[kept]
        rotations = rotation_of(chosen.each.quaternion)
        turns = (rotations[:-1].inv() * rotations[1:]).as_rotvec()
        legs = np.diff(chosen.each.position, axis=0)
        choose_rates(times[kept], legs, chosen.each.velocity, chosen.each.acceleration)
        choose_rates(
            times[kept], turns, chosen.each.angular_velocity, chosen.each.angular_acceleration
        )
        errors = misfit(times[kept], chosen, times, knots.each.position, knots.each.quaternion)
        failing = (np.maximum.reduceat(errors, kept[:-1]) > 1) & (np.diff(kept) > 1)
        if not failing.any():
            return kept
        kept = np.union1d(kept, ((kept[:-1] + kept[1:]) // 2)[failing])


def _point(poses: Poses, row: int, time: float, knot: Motion) -> Fields:
    point: Fields = {"t": float(time), "position": knot.position.tolist()}
    if poses.rpy_deg is not None:
        point["rpy"] = rounded(poses.rpy_deg[row], 4)
    elif poses.quaternions is not None:
        point["quaternion"] = rounded(knot.quaternion, 6)
    if not np.isnan(knot.velocity).any():
        point["velocity"] = knot.velocity.tolist()
    return point
