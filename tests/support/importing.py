"""Converts a file, and evaluates the authors' interpolation without the importer's code."""

import json

import numpy as np
from scipy.interpolate import BPoly, make_interp_spline
from scipy.spatial.transform import Rotation

from morphquad_missions.importers import convert
from morphquad_missions.reader import parse_mission
from support.flying import AIRFRAME, planned, rotation

NED_TO_ENU = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
FLU_TO_FRD = Rotation.from_matrix(np.diag([1, -1, -1]))


def converted(content, name=None):
    """The conversion and its plan."""
    content = json.dumps(content) if isinstance(content, dict) else content
    content = content.encode() if isinstance(content, str) else content
    conversion = convert(content, "source", AIRFRAME.envelope, name)
    return conversion, planned(parse_mission(conversion.text))


def assert_follows(plan, times, positions, attitudes):
    ours = plan.references(times).each
    assert np.linalg.norm(ours.position - positions, axis=1).max() < 0.002
    assert np.degrees((rotation(ours.quaternion).inv() * attitudes).magnitude()).max() < 0.5


def assert_matches_lab(waypoints, interpolation="quintic_polynomial"):
    trajectory = {"waypoints": waypoints, "interpolation": interpolation}
    conversion, plan = converted({"waypoint_trajectories": {"one": trajectory}})
    knots = np.array([point["time"] for point in waypoints]) - waypoints[0]["time"]
    times = np.linspace(0, knots[-1], 10_001)

    def curve(*keys, scale=1.0):
        values = np.array([[p.get(key, [0, 0, 0]) for key in keys] for p in waypoints], float)
        values[:, 0] *= scale
        if interpolation == "piecewise_linear":
            return make_interp_spline(knots, values[:, 0], k=1)(times)
        return BPoly.from_derivatives(knots, values)(times)

    angles = curve("orientation", "angular_velocity", "angular_acceleration", scale=np.pi / 180)
    attitudes = NED_TO_ENU * Rotation.from_euler("ZYX", angles[:, ::-1]) * FLU_TO_FRD
    assert abs(plan.duration - knots[-1]) < 1e-6
    assert_follows(plan, times, curve("position", "velocity", "acceleration"), attitudes)
    return conversion
