"""A true scene that differs from the mission's, and what each step truly did to it."""

import math

import mujoco
import numpy as np
import pytest

from morphquad_agent.airframe import load_airframe
from morphquad_agent.flight.preparation import prepare_mission
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.sim.task_truth import TaskTruth
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_agent.vehicles.sim.world import World
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.scene.board import Board
from morphquad_missions.scene.valve import Valve
from morphquad_missions.scene.wall import Wall
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.turn_valve import TurnValve

AIRFRAME = load_airframe()
DT = 1 / 800


def valve(**fields):
    return Valve(**{"id": "it", "center": (3, 0, 2), "axis": (-1, 0, 0)} | fields)


def run(world, tasks, step, seconds, mode=Mode.FREE):
    reference = Reference()
    reference.intent.step, reference.intent.mode = step, mode
    reference.intent.axis = (0, 0, -1)
    for _ in range(round(seconds / DT)):
        mujoco.mj_step(world.model, world.data)
        tasks.watch(reference)


def watched(scene, steps, position=(0, 0, 0.2), tools=()):
    world = World(AIRFRAME, scene, DT, tools)
    world.data.qpos[:3] = position
    return world, TaskTruth(world, steps, np.zeros(3), 1 / DT)


def test_a_lever_is_one_bar_along_the_spoke_angle():
    _, bar = valve(handle="lever", spoke_angle=90).solids()
    assert bar.position == pytest.approx((3, 0, 2.125))


@pytest.mark.parametrize("travel", [(-30, 90), (0, 0)])
@pytest.mark.parametrize("end", [0, 1])
def test_a_valve_seats_at_the_ends_of_its_travel(travel, end):
    world, tasks = watched([valve(travel=travel, spokes=5)], [TurnValve(valve="it")])
    run(world, tasks, 0, DT)
    world.data.qfrc_applied[6] = 5 if end else -5
    run(world, tasks, 0, 1)
    assert tasks.of_step(0)["valve_angle_deg"] == pytest.approx(travel[end], abs=0.05)


def test_travel_must_include_where_the_valve_stands():
    with pytest.raises(ValueError, match="must include 0"):
        valve(travel=(10, 90))


def test_a_board_that_coasts_counts_until_the_next_step_on_it():
    board = Board(id="it", center=(3, 0, 1), normal=(-1, 0, 0), mass=8, resistance=8)
    world, tasks = watched([board], [Push(board="it")] * 3)
    for step, speed in enumerate([1.0, 0.5]):
        run(world, tasks, step, DT)
        world.data.qvel[6] = speed
        run(world, tasks, -1, 1.2)
    pushed = [tasks.of_step(step)["pushed_m"] for step in range(3)]
    assert pushed == pytest.approx([0.5, 0.125, 0], abs=0.002)
    assert tasks.of_flight() == {"pushed_m": pytest.approx(0.625, abs=0.003)}


def test_the_force_on_a_face_that_bears_the_vehicle_is_its_weight():
    shelf = Wall(id="it", center=(0, 0, 1), normal=(0, 0, 1))
    world, tasks = watched([shelf], [Perch(wall="it")], (0, 0, 1 + AIRFRAME.leg_length_m))
    run(world, tasks, -1, 0.5)
    run(world, tasks, 0, 0.2, Mode.PRESS)
    weight = pytest.approx(world.model.body_mass.sum() * 9.81, rel=0.01)
    assert tasks.of_step(0) == {"press_force_n": weight, "peak_force_n": weight}


def test_the_torque_that_turns_a_valve_steadily_is_its_friction():
    world, tasks = watched(
        [valve(friction=1.2)],
        [TurnValve(valve="it")],
        (3.05 - AIRFRAME.envelope.fork.reach, 0, 2),
        ["fork"],
    )
    world.model.opt.gravity = 0
    for step, seconds in [(-1, 2), (0, 0.3)]:
        for _ in range(round(seconds / DT)):
            world.data.qvel[:6] = 0, 0, 0, 0.5, 0, 0
            run(world, tasks, step, DT)
    assert tasks.of_step(0)["peak_torque_nm"] == pytest.approx(1.2, rel=0.05)
    assert tasks.of_step(0)["valve_angle_deg"] == pytest.approx(-math.degrees(0.15), rel=0.1)


@pytest.mark.parametrize("example", ["valve-turning", "perch-and-nail", "push-board"])
def test_an_object_may_be_absent_or_of_another_type(example):
    prepared = prepare_mission(parse_mission(example_text(example)), AIRFRAME)
    mission = prepared.mission
    step = next(i for i, s in enumerate(mission.steps) if isinstance(s, TurnValve | Perch | Push))
    reference = Reference()
    reference.intent.step = step
    walls = [Wall(id=item.id, center=(9, 0, 1), normal=(1, 0, 0)) for item in mission.scene]
    for scene in [], walls, [valve(id=item.id) for item in mission.scene]:
        vehicle = SimVehicle(AIRFRAME, truth=TruthFile(format=1, scene=scene))
        vehicle.stage(prepared)
        vehicle.advance(ActuatorCommand(), reference, 0.0)
        assert list(vehicle.world.objects.values()) == scene
        assert set(vehicle.task_truth(step).values()) == {0}
        assert set(vehicle.task_results().values()) == {0}
        assert vehicle.task_truth(-1) is None
