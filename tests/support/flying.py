"""Short ways to write missions and to generate rotations."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from morphquad_agent.airframe import load_airframe
from morphquad_missions.mission import Mission
from morphquad_missions.planner import plan_mission

AIRFRAME = load_airframe()

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def vectors(limit, count=3):
    return st.tuples(*[st.floats(-limit, limit, width=32)] * count)


directions = vectors(1).filter(lambda v: np.linalg.norm(v) > 0.1)
rotations = vectors(1, 4).filter(lambda q: np.linalg.norm(q) > 0.1).map(Rotation.from_quat)


def wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def rotation(quaternion_wxyz):
    return Rotation.from_quat(np.array(quaternion_wxyz), scalar_first=True)


def mission(*steps, **fields):
    return Mission.model_validate({"format": 1, "steps": list(steps), **fields})


def airborne(*steps, rpy=(0, 0, 0), **fields):
    return mission(*steps, start={"position": [0, 0, 2], "rpy": list(rpy)}, **fields)


def planned(plannable):
    return plan_mission(plannable, AIRFRAME.envelope)


def stack(columns, names, prefix=""):
    return np.column_stack([columns[prefix + name] for name in names.split()])
