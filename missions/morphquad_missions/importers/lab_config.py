"""The MorphQuad authors' `trajectory_config.yaml`."""

import math
from itertools import pairwise

import numpy as np

from morphquad_missions.documents.wording import closest_name, quoted, suggest_name
from morphquad_missions.envelope import Envelope
from morphquad_missions.fields import MIN_DURATION_S
from morphquad_missions.importers.draft import Draft, check_duration, listed, pick
from morphquad_missions.importers.lab_motion import LabMotion, Waypoint
from morphquad_missions.importers.lab_steps import write_steps
from morphquad_missions.importers.nodes import Node
from morphquad_missions.route import FLOOR_TOLERANCE_M

# In the order of a waypoint that is written as one list, which ends with the time.
_VECTORS = (
    *("position", "velocity", "acceleration"),
    *("orientation", "angular_velocity", "angular_acceleration"),
)
_WAYPOINT_KEYS = (*_VECTORS, "time", "l1_params", "decouple")
_TRAJECTORY_KEYS = ("description", "params", "interpolation", "waypoints")
_L1_KEYS = ("enable", "enable_force", "enable_moment")
_DECOUPLE_KEYS = ("acceleration", "velocity")
_INTERPOLATIONS = ("quintic_polynomial", "piecewise_linear")
_LONE_HOLD_S = 2.0
_LARGEST = 1e6


def read_lab_config(root: Node, envelope: Envelope, asked: str | None) -> Draft:
    trajectories = root["waypoint_trajectories"]
    if not trajectories.names():
        raise trajectories.error("the file holds no trajectory")
    name = pick(trajectories.names(), asked)
    trajectory = trajectories[name]
    interpolation = trajectory["interpolation"].text().lower() or _INTERPOLATIONS[0]
    if interpolation not in _INTERPOLATIONS:
        advice = suggest_name(interpolation, _INTERPOLATIONS)
        raise trajectory["interpolation"].error(f"{quoted(interpolation)} is unknown", advice)

    unknown = _unknown_keys(trajectory, _TRAJECTORY_KEYS)
    waypoints = _read_waypoints(trajectory["waypoints"], unknown)
    notes = _settings_notes(root)
    if unknown:
        notes.append(f"Unknown keys are left out: {listed(sorted(set(unknown)))}.")
    if waypoints[0].time:
        notes.append(f"The first waypoint's time, {waypoints[0].time:g} s, becomes 0.")
    if len(waypoints) == 1:
        notes.append(f"There is one waypoint, which is held for {_LONE_HOLD_S:g} s.")
        waypoints = [waypoints[0].at_rest(0.0), waypoints[0].at_rest(_LONE_HOLD_S)]
    check_duration(waypoints[-1].time - waypoints[0].time)
    if min(point.position[2] for point in waypoints) <= envelope.rest_height + FLOOR_TOLERANCE_M:
        notes.append(
            "Heights are copied as they are, and some reach the floor: here the vehicle's centre "
            f"is {envelope.rest_height:g} m up when it stands."
        )
    motion = LabMotion(waypoints, linear=interpolation == "piecewise_linear")
    start, steps = write_steps(motion, envelope, notes)
    return Draft("trajectory_config", steps, notes, start, name, trajectory["description"].text())


def _settings_notes(root: Node) -> list[str]:
    notes = []
    ours = ("version", "waypoint_trajectories")
    if others := [key for key in root.names() if key.strip().lower() not in ours]:
        notes.append(f"Settings outside the trajectory are left out: {listed(others)}.")
    waiting = root["wait_trajectory"]
    if isinstance(waiting.value, dict) and waiting["time_scaling_gain"].number(0.0):
        notes.append("time_scaling_gain is left out: the plan does not wait for a lagging vehicle.")
    return notes


def _read_waypoints(node: Node, unknown: list[str]) -> list[Waypoint]:
    entries = node.entries()
    if not entries:
        raise node.error("the trajectory has no waypoints")
    waypoints = [_read_waypoint(entry, unknown) for entry in entries]
    for entry, (earlier, later) in zip(entries[1:], pairwise(waypoints), strict=True):
        gap = later.time - earlier.time
        if gap != 0 and gap < MIN_DURATION_S - 1e-9:
            fault = "runs backward" if gap < 0 else "advances by less than 1 ms"
            raise entry.error(f"time {fault}: {later.time:g} follows {earlier.time:g}")
    if len(waypoints) > 1 and waypoints[-1].time == waypoints[0].time:
        raise node.error("all the waypoints have the same time")
    return waypoints


def _read_waypoint(node: Node, unknown: list[str]) -> Waypoint:
    adapt, decoupled = None, [False, False]
    if isinstance(node.value, list):
        *values, time = node.numbers(3 * len(_VECTORS) + 1)
    else:
        unknown += _unknown_keys(node, _WAYPOINT_KEYS)
        for key in ("time", "position", "orientation"):
            if not node[key].given:
                raise node.error(f"this waypoint has no `{key}`")
        time, values = node["time"].number(), []
        for key in _VECTORS:
            values += node[key].numbers(3) if node[key].given else [0.0] * 3
        if (switches := node["l1_params"]).given:
            unknown += _unknown_keys(switches, _L1_KEYS)
            # In the authors' loader, a switch that is left out is off.
            enabled, force, moment = (switches[key].flag() for key in _L1_KEYS)
            adapt = (enabled and force, enabled and moment)
        unknown += _unknown_keys(node["decouple"], _DECOUPLE_KEYS)
        decoupled = [node["decouple"][key].flag() for key in _DECOUPLE_KEYS]
    if max(map(abs, values)) > _LARGEST:
        raise node.error(f"a value here is beyond the limit of {_LARGEST:,.0f}")
    translation, rotation = np.reshape(values, (2, 3, 3))
    # The angles are typed in degrees, but their rates in radians.
    rotation[1:] *= 180 / math.pi
    # FRD in NED to FLU in ENU keeps roll, negates pitch, and turns yaw into 90° − yaw.
    rotation *= (1, -1, -1)
    rotation[0, 2] += 90
    return Waypoint(time, np.hstack([translation, rotation]), adapt, decoupled[0], decoupled[1])


def _unknown_keys(node: Node, known: tuple[str, ...]) -> list[str]:
    """A slip for a key that is missing would change the motion, so it is refused."""
    unknown = [key for key in node.names() if key.strip().lower() not in known]
    for key in unknown:
        close = closest_name(key, known)
        if close and not node[close].given:
            raise node[key].error(f"{quoted(key)} is unknown", f"Did you mean `{close}`?")
    return unknown
