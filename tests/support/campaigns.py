"""Random missions that pass the check, and flights of them that are interrupted at random."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_agent.checks.check import judge
from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.failsafes import Cause
from morphquad_agent.flight.preparation import prepare_mission
from morphquad_agent.flight.supervision import Trigger
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_missions.disturbances import VioLoss
from morphquad_missions.errors import MissionError
from support.flying import AIRFRAME, mission
from support.random_missions import random_mission

COMMANDS = ("pause", "resume", "hold", "land", "abort", "jog")
# These are raised directly, since a real cause would be a knock that throws it into the scene.
RAISED = (Trigger.TRACKING, Trigger.GEOFENCE, Trigger.CABLE, Trigger.OVERRUN, Trigger.LAND_SWITCH)
INTERRUPTIONS = (*COMMANDS, "look", "battery", "link", "vio_gap", *RAISED)
OPERATOR_WAITS_S = 4.0


def _direction(random):
    return Rotation.random(rng=random).apply([1.0, 0.0, 0.0])


def _task(kind, random):
    """Its objects, and its step."""
    center = random.uniform([-2, -2, 1.2], [2, 2, 3.2])
    center[:2] *= max(1.0, 1.6 / np.hypot(*center[:2]))
    out = _direction(random)
    # It faces the start, so that the straight way there is often clear.
    out *= np.sign(out @ ([0, 0, 2] - center))
    place = {"center": center.tolist()}
    if kind == "valve":
        valve = {"id": "t", "type": "valve", "axis": out.tolist(), **place}
        valve |= {"spokes": int(random.choice([2, 4, 6])), "spoke_angle": random.uniform(0, 90)}
        wall = {"id": "w", "type": "wall", "center": (center - 0.3 * out).tolist()}
        wall |= {"normal": out.tolist(), "size": [2, 2]}
        angle = random.choice([-1, 1]) * random.uniform(45, 270)
        return [valve, wall], {"turn_valve": {"valve": "t", "angle": angle}}
    if kind == "perch":
        nail = bool(random.random() < 0.4)
        wall = {"id": "t", "type": "wall", "normal": out.tolist(), "foam": nail, **place}
        return [wall], {"perch": {"wall": "t", "force": random.uniform(5, 20), "nail": nail}}
    if kind == "push":
        board = {"id": "t", "type": "board", "center": [*center[:2], 1], "size": [1.5, 1.9]}
        board |= {"normal": [*-center[:2], 0], "mass": random.uniform(15, 40)}
        return [board], {"push": {"board": "t", "distance": random.uniform(0.4, 1.5)}}
    along = np.cross(out, _direction(random))
    along *= 1.5 / np.linalg.norm(along)
    gap = np.cross(along / 1.5, out) * random.uniform(0.98, 1.3)
    pipes = [
        {"id": name, "type": "pipe", "diameter": 0.2}
        | {"from": (middle - along).tolist(), "to": (middle + along).tolist()}
        for name, middle in (("t", center), ("beside", center + gap))
    ]
    return pipes, {"inspect_pipe": {"pipe": "t", "radius": 0.5, "turns": random.uniform(0.5, 2)}}


def _among_objects(kind, random):
    scene, step = _task(kind, random)
    for number in range(random.integers(0, 4)):
        center = random.uniform([-3, -3, 0], [3, 3, 3]).tolist()
        box = {"center": center, "size": random.uniform(0.2, 2.5, 3).tolist()}
        scene.append(
            {"id": f"box{number}", "type": "box", "rpy": [0, 0, random.uniform(0, 90)]} | box
        )
    steps = [{"takeoff": {"height": random.uniform(1, 2.5)}}, step]
    if random.random() < 0.5:
        steps += [{"move": {"position": [0, 0, 1.5], "rpy": [0, 0, 0]}}, {"land": {}}]
    fence = {"geofence": {"min": [-4, -4, 0], "max": [4, 4, 4.5]}} if random.random() < 0.3 else {}
    return mission(*steps, scene=scene, **fence)


def _over_a_deck(random):
    side, height = random.uniform(3, 12), random.uniform(0.3, 1.5)
    deck = {"id": "deck", "type": "box", "center": [1 + side / 2, 0, height / 2]}
    deck["size"] = [side, side, height]
    there = {"position": [1 + side / 2, random.uniform(-1, 1), height + random.uniform(0.5, 1)]}
    steps = {"takeoff": {"height": height + 1}}, {"move": there | {"rpy": [0, 40, 90]}}
    return mission(*steps, {"hold": {"duration": 5}}, scene=[deck])


def passing_mission(seed):
    """The kind of mission, and a prepared one of that kind that passes the check."""
    random = np.random.default_rng([14, seed])
    kinds = "free", "pipe", "valve", "perch", "push", "deck"
    kind = str(random.choice(kinds, p=[0.2, 0.15, 0.2, 0.2, 0.2, 0.05]))
    while True:
        with suppress(MissionError):
            if kind == "free":
                drawn = random_mission(int(random.integers(2**31)))
            else:
                drawn = _over_a_deck(random) if kind == "deck" else _among_objects(kind, random)
            prepared = prepare_mission(drawn, AIRFRAME)
            if prepared.approach and judge(MissionDemands(prepared, AIRFRAME)).ok:
                return kind, prepared


@dataclass
class Result:
    seed: int
    kind: str
    interruptions: list = field(default_factory=list)
    ending: str = "hung"
    """landed, crashed or hung."""
    warnings: list = field(default_factory=list)


class _Flight:
    def __init__(self, seed):
        self.random = random = np.random.default_rng([41, seed])
        kind, self.prepared = passing_mission(seed)
        self.result = Result(seed, kind)
        self.vehicle = SimVehicle(AIRFRAME, int(random.choice([250, 400])), seed)
        self.autopilot = autopilot = Autopilot(self.vehicle, AIRFRAME)
        autopilot.load(self.prepared)
        autopilot.arm()
        while autopilot.phase is Phase.ARMING:
            autopilot.tick()
        autopilot.start()

    def run(self, seconds):
        """False once the flight is over."""
        autopilot = self.autopilot
        for _ in range(math.ceil(seconds * self.vehicle.rate_hz)):
            if autopilot.report:
                break
            autopilot.tick()
        return autopilot.report is None

    def run_into_the_mission(self):
        moment = self.random.uniform(-1, self.prepared.plan.duration)
        while self.run(0.01) and self.autopilot.row[0] < moment:
            pass

    def interrupt(self, name):
        autopilot, random = self.autopilot, self.random
        self.result.interruptions.append((round(float(autopilot.row[0]), 2), str(name)))
        if name == "look":
            for step in ("pause", "jog", "jog", "resume"):
                self.interrupt(step)
                self.run(1.5 if step == "pause" else 0.3)
        elif name == "jog":
            linear, angular = map(tuple, random.uniform(-1, 1, (2, 3)).tolist())
            for _ in range(random.integers(5, 40)):
                with suppress(Refused):
                    autopilot.jog(linear, angular)
                self.run(0.1)
        elif name == "battery":
            # To where the failsafe fires, which is as low as a battery that drains can be.
            fires_at = max(0.1, autopilot.battery_reserve)
            self.vehicle.plant.battery = min(self.vehicle.plant.battery, fires_at)
        elif name == "link":
            action = str(random.choice(["finish", "hold", "land"]))
            autopilot.tune({"failsafes.on_link_loss": action, "failsafes.link_lost_s": 0.5})
            autopilot.link_up = False
        elif name in ("vio_gap", "vio_lost"):
            gap_s = random.uniform(0.2, 1.5) if name == "vio_gap" else None
            self.vehicle.disturb(VioLoss(duration=gap_s))
        elif isinstance(name, Trigger):
            autopilot.respond(Cause(name, "a failsafe was raised"))
        else:
            with suppress(Refused):
                getattr(autopilot, name)()

    def finish(self):
        """An operator who has the link lands a vehicle that waits. Without it, nobody helps."""
        autopilot, waited_s = self.autopilot, 0.0
        for _ in range(800):
            if not self.run(0.5):
                break
            waited_s = waited_s + 0.5 if autopilot.phase in (Phase.PAUSED, Phase.HOLDING) else 0.0
            if waited_s == OPERATOR_WAITS_S and autopilot.link_up:
                autopilot.land()
            elif waited_s == OPERATOR_WAITS_S:
                self.interrupt("battery")
        if report := autopilot.report:
            # It must go on standing once its rotors have stopped.
            for _ in range(round(0.5 * self.vehicle.rate_hz)):
                autopilot.tick()
            crashed = report.outcome == "crashed" or self.vehicle.crash
            self.result.ending = "crashed" if crashed else "landed"
            self.result.warnings = [*report.warnings, *filter(None, [self.vehicle.crash])]
        return self.result


def interrupted_flight(seed):
    """One or two failsafes or commands, the second within five seconds of the first."""
    flight = _Flight(seed)
    flight.run_into_the_mission()
    for _ in range(flight.random.integers(1, 3)):
        if flight.autopilot.report is None:
            flight.interrupt(INTERRUPTIONS[flight.random.integers(len(INTERRUPTIONS))])
            flight.run(flight.random.uniform(0, 5))
    return flight.finish()


def blinded_flight(seed):
    """VIO is lost for good. Every mission here has an object near its path."""
    flight = _Flight(seed)
    flight.run_into_the_mission()
    if flight.autopilot.report is None:
        flight.interrupt("vio_lost")
    return flight.finish()
