"""Random tasks at any orientation, flown in a scene that differs, and judged by the truth."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_agent.checks.check import check_mission
from morphquad_agent.metrics import TaskResult
from morphquad_agent.simulation import simulate
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_missions.errors import MissionError
from support.flying import AIRFRAME, mission

KINDS = ("valve", "valve", "lever", "perch", "nail", "push")
# For each measure: the tolerance of `done`, and whether that is a share of what was asked.
TOLERANCES = {
    "valve_angle_deg": (10.0, False),
    "press_force_n": (0.15, True),
    "pushed_m": (0.1, False),
    "nail_depth_m": (0.002, False),
}


@dataclass
class Trial:
    seed: int
    kind: str
    fault: str
    crashed: bool
    task: TaskResult

    @property
    def error(self):
        """The worst true error, as a share of its tolerance."""
        shares = []
        for name, asked in self.task.asked.items():
            tolerance, relative = TOLERANCES[name]
            shares.append(
                abs(self.task.truth[name] - asked) / tolerance / (asked if relative else 1)
            )
        return max(shares)

    @property
    def done(self):
        return self.task.result == "done" and self.error <= 1

    @property
    def untruthful(self):
        """Half the tolerance counts as well within it."""
        result = self.task.result
        return (result == "done" and self.error > 1) or (result == "failed" and self.error < 0.5)

    @property
    def pressed_exactly(self):
        asked, truth = self.task.asked["press_force_n"], self.task.truth
        within = abs(truth["press_force_n"] - asked) <= max(0.05 * asked, 0.5)
        return within and truth["peak_force_n"] < 1.3 * asked


def _direction(random):
    return Rotation.random(rng=random).apply([1.0, 0.0, 0.0])


def _typed(kind, random):
    """The scene and the step."""
    center, out = np.array([0.0, 0.0, 2.5]), _direction(random)
    if kind == "push":
        board = {"id": "t", "type": "board", "center": [0, 0, 1], "size": [1.5, 1.9]}
        board |= {"normal": [*out[:2], 0], "mass": random.uniform(15, 50)}
        board["resistance"] = random.uniform(3, 15)
        return [board], {"push": {"board": "t", "distance": random.uniform(0.3, 1.5)}}
    wall = {"id": "t", "type": "wall", "center": center.tolist(), "normal": out.tolist()}
    if kind in ("perch", "nail"):
        step = {"wall": "t", "force": random.uniform(5, 25), "duration": 3}
        if kind == "nail":
            step |= {"nail": True, "force": random.uniform(15, 25), "duration": 5}
        return [wall | {"foam": kind == "nail"}], {"perch": step}
    valve = {"id": "t", "type": "valve", "center": center.tolist(), "axis": out.tolist()}
    valve |= {"spoke_angle": random.uniform(0, 360), "friction": random.uniform(0.8, 2.2)}
    angle = 90.0 if kind == "lever" else random.uniform(45, 270)
    if kind == "lever":
        valve["handle"] = "lever"
    else:
        valve |= {"spokes": int(random.integers(2, 9)), "diameter": random.uniform(0.25, 0.45)}
    wall |= {"id": "behind", "center": (center - 0.3 * out).tolist()}
    return [valve, wall], {"turn_valve": {"valve": "t", "angle": random.choice([-1, 1]) * angle}}


def passing_task(kind, random):
    """The scene as typed, and a mission that starts in front of it and passes the check."""
    while True:
        scene, step = _typed(kind, random)
        out = np.array(scene[0].get("axis") or scene[0]["normal"])
        start = np.array(scene[0]["center"]) + 1.2 * out / np.linalg.norm(out)
        pose = {"position": start.tolist(), "rpy": [0, 0, np.degrees(np.arctan2(*-out[1::-1]))]}
        with suppress(MissionError):
            drawn = mission(step, scene=scene, start=pose)
            if check_mission(drawn, AIRFRAME).ok:
                return scene, drawn


def displaced(scene, metres, random):
    """Moved by up to this much, and tilted by up to 5°. The handle of a wheel stands anywhere."""
    task = scene[0]
    facing = "axis" if task["type"] == "valve" else "normal"
    shift = _direction(random) * metres * random.random() ** (1 / 3)
    about = np.cross(task[facing], _direction(random))
    if task["type"] == "board":
        about, shift[2] = np.array([0.0, 0.0, about[2]]), 0.0
    tilt = Rotation.from_rotvec(about / np.linalg.norm(about) * random.uniform(0, 5), degrees=True)
    moved = []
    for item in scene:
        center = task["center"] + tilt.apply(np.subtract(item["center"], task["center"])) + shift
        name = "axis" if "axis" in item else "normal"
        moved.append(item | {"center": center.tolist(), name: tilt.apply(item[name]).tolist()})
    if task["type"] == "valve":
        turned = random.uniform(-5, 5) if "handle" in task else random.uniform(0, 360)
        moved[0]["spoke_angle"] += turned
    return moved


def draw(seed, faults, kinds=KINDS):
    """The kind of task, its fault, the mission and the true scene."""
    random = np.random.default_rng([15, seed])
    kind, fault = kinds[seed % len(kinds)], str(random.choice(faults))
    scene, drawn = passing_task(kind, random)
    if fault == "near":
        scene = displaced(scene, 0.05 if kind in ("valve", "lever") else 0.1, random)
    elif fault == "far" or (fault == "seized" and kind in ("perch", "nail")):
        fault, scene = "far", displaced(scene, 0.2, random)
    elif fault == "absent":
        scene = scene[1:]
    elif fault == "seized":
        scene = displaced(scene, 0.05, random)
        scene[0]["resistance" if kind == "push" else "friction"] = 500
    return kind, fault, drawn, TruthFile.model_validate({"format": 1, "scene": scene})


def _fly(seed, faults, kinds=KINDS):
    kind, fault, drawn, truth = draw(seed, faults, kinds)
    summary = simulate(
        drawn, AIRFRAME, seed=seed, rate_hz=(250, 400)[seed % 5 % 2], truth=truth
    ).summary
    return Trial(seed, kind, fault, summary.outcome == "crashed", summary.tasks[0])


def slightly_off(seed):
    return _fly(seed, ["near"])


def badly_off(seed):
    return _fly(seed, ["far", "far", "absent", "seized"])


def pressed_as_typed(seed):
    return _fly(seed, ["none"], ["perch"])
