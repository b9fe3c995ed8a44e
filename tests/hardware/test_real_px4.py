"""The agent under a real SITL of stock PX4, if MORPHQUAD_PX4 names a build.

The failsafe limits are the shipped ones, and the judge is the simulator's truth.
"""

import json
import math
import re
from datetime import datetime

import numpy as np
import pytest
import yaml

from morphquad_missions.examples import example_text
from support.flying import rotation, stack
from support.processes import HOVERING, morphquad, wait_for
from support.real_px4 import build_named_by, isolated, px4_running
from support.real_vehicle import Operator
from support.under_px4 import shipped, under_px4

ROLL_AND_INVERTED_HOVER = """\
format: 1
name: Roll and inverted hover
steps:
  - takeoff: {height: 1.5}
  - rotate: {axis: [1, 0, 0], angle: 360}
  - rotate: {axis: [1, 0, 0], angle: -180}
  - hold: {duration: 10}
  - rotate: {axis: [1, 0, 0], angle: 180}
  - land: {}
"""
ROLL, INVERTED = 1, 3
ONBOARD = shipped("onboard")
QUADROTOR_WITH_GPS = {"PX4_SYS_AUTOSTART": "10040"}
HOME = [47.3977, 8.5456, 488]


@pytest.fixture
def stock():
    return build_named_by("MORPHQUAD_PX4")


def rms(errors):
    return math.sqrt(np.mean(np.square(errors)))


def completed(rig, text):
    flight, columns = rig.operator.finish(rig.operator.start(text))
    assert flight["summary"]["outcome"] == "completed", flight["summary"]["warnings"]
    assert "crashed" not in rig.sitl.log()
    return flight, columns


@isolated
def test_onboard_mode_rolls_and_hovers_inverted(stock, station, tmp_path):
    with under_px4(station, stock, "onboard", ONBOARD) as rig:
        flight, columns = completed(rig, ROLL_AND_INVERTED_HOVER)
    truth = rig.truth()
    truth[:, 0] -= datetime.fromisoformat(flight["started_at"]).timestamp()
    for name, step in (("roll", ROLL), ("inverted hover", INVERTED)):
        during = columns["step"] == step
        flown = truth[np.searchsorted(truth[:, 0], columns["t"][during])]
        wanted = rotation(stack(columns, "qw qx qy qz", "ref_")[during])
        metres = rms(
            np.linalg.norm(flown[:, 1:4] - stack(columns, "x y z", "ref_")[during], axis=1)
        )
        degrees = rms(np.degrees((wanted.inv() * rotation(flown[:, 4:8])).magnitude()))
        print(f"RESULT {name}: {100 * metres:.1f} cm and {degrees:.1f}° RMSE")
        assert metres <= 0.06 and degrees <= 5
        up = rotation(flown[:, 4:8]).apply([0, 0, 1])
        if step == ROLL:
            assert np.ptp(np.unwrap(np.arctan2(-up[:, 1], up[:, 2]))) == pytest.approx(
                6.28, abs=0.2
            )
        else:
            assert up[:, 2].max() < -0.95


@isolated
def test_onboard_mode_inspects_the_pipe(stock, station, tmp_path):
    with under_px4(station, stock, "onboard", ONBOARD, ["pipe-inspection"]) as rig:
        completed(rig, example_text("pipe-inspection"))
    poses = rig.truth()[:, 1:8]
    nose = rotation(poses[:, 3:]).apply([1, 0, 0])
    pitch = abs(np.degrees(np.unwrap(np.arctan2(nose[:, 2], nose[:, 0]))))
    aimed_at = (poses[:, :3] + 0.5 * nose)[(pitch > 10) & (pitch < 710)]
    missed = rms(np.linalg.norm(aimed_at - [1.5, 0, 1.4], axis=1))
    print(f"RESULT round the pipe: {100 * missed:.1f} cm RMSE")
    assert pitch[-1] == pytest.approx(720, abs=5) and missed <= 0.06


@pytest.mark.parametrize(
    ("example", "figure", "asked", "within"),
    [
        ("valve-turning", "valve_angle_deg", 180, 10),
        ("perch-and-nail", "nail_depth_m", 0.02, 0.002),
    ],
    ids=["valve", "perch"],
)
@isolated
def test_onboard_mode_does_its_task(stock, station, tmp_path, example, figure, asked, within):
    with under_px4(station, stock, "onboard", ONBOARD, [example]) as rig:
        completed(rig, example_text(example))
        done = float(re.findall(rf"{figure} = ([-.\de]+)", rig.sitl.log())[-1])
    print(f"RESULT {figure} = {done}")
    assert done == pytest.approx(asked, abs=within)


@pytest.mark.parametrize("present", [True, False], ids=["displaced", "absent"])
@isolated
def test_onboard_mode_tells_the_truth_about_a_valve(stock, station, tmp_path, present):
    text, truth = example_text("valve-turning"), tmp_path / "truth.yaml"
    scene = yaml.safe_load(text)["scene"]
    valve = next(item for item in scene if item["type"] == "valve")
    valve |= {"center": np.add(valve["center"], [0.03, -0.03, 0.02]).tolist(), "spoke_angle": 20}
    scene = [item for item in scene if present or item is not valve]
    truth.write_text(yaml.safe_dump({"format": 1, "scene": scene}))
    arguments = ["valve-turning", "--truth", truth]
    with under_px4(station, stock, "onboard", ONBOARD, arguments) as rig:
        summary = rig.operator.finish(rig.operator.start(text))[0]["summary"]
        turned = float(re.findall(r"valve_angle_deg = ([-.\de]+)", rig.sitl.log())[-1])
        assert "crashed" not in rig.sitl.log()
    (task,) = summary["tasks"]
    print(f"RESULT {task['result']}: {task['message']} {task['measured']}, truly {turned}°")
    assert (summary["outcome"], task["result"]) == (
        ("completed", "done") if present else ("aborted", "failed")
    )
    assert turned == pytest.approx(180 * present, abs=10)


@isolated
def test_the_motors_stop_when_the_agent_is_killed(stock, station, tmp_path):
    with under_px4(station, stock, "onboard", ONBOARD) as rig:
        rig.operator.start(HOVERING)
        rig.operator.wait_until(lambda telemetry: (telemetry["t"] or 0) > 4)
        rig.operator.agent.kill()
        killed = rig.now()
        wait_for(lambda: rig.now()[3] < 0.3, "the vehicle to fall", 10)
        assert "Disarmed by failsafe" in rig.console.read_text()
    truth = rig.truth()
    delay = truth[(truth[:, 0] > killed[0]) & (truth[:, 8] < killed[8] / 2)][0, 0] - killed[0]
    print(f"RESULT the thrust had halved {delay:.2f} s after the agent was killed")
    assert killed[3] == pytest.approx(0.8, abs=0.1) and 0.1 < delay < 0.5


@isolated
def test_a_pin_that_is_still_a_motor_forbids_arming(stock, station, tmp_path):
    with under_px4(station, stock, "onboard", ONBOARD | {"PX4_PARAM_PWM_MAIN_FUNC3": "103"}) as rig:
        rig.operator.load(HOVERING)
        wait_for(lambda: "PWM_MAIN_FUNC3" in rig.operator.blocking(), "the refusal")
        assert "PWM_MAIN_FUNC3 is 103; set it to 303" in rig.operator.arm()


@isolated
def test_reference_mode_refuses_stock_px4(stock, station, tmp_path):
    with under_px4(station, stock, "reference", {"PX4_SYS_AUTOSTART": "10016"}) as rig:
        rig.operator.load(HOVERING)
        wait_for(lambda: "not the MorphQuad authors'" in rig.operator.blocking(), "the refusal")
        assert "not the MorphQuad authors'" in rig.operator.arm()
        assert "Armed" not in rig.console.read_text()


def survey_plan():
    """A climb to 12 m, two legs at 5 m/s and a return, as QGroundControl saves them."""
    places = [(22, 0, 0), (16, 2e-4, 0), (16, 2e-4, 2e-4)]
    items = [
        {"command": n, "frame": 3, "params": [0, 0, 0, None, HOME[0] + north, HOME[1] + east, 12]}
        for n, north, east in places
    ]
    items.append({"command": 20, "frame": 2, "params": [0] * 7})
    mission = {"plannedHomePosition": HOME, "hoverSpeed": 5, "firmwareType": 12, "items": items}
    return json.dumps({"fileType": "Plan", "version": 1, "mission": mission})


@pytest.mark.parametrize("parameters", [{}, shipped("position")], ids=["px4s-own", "ours"])
@isolated
def test_position_mode_flies_a_converted_plan_on_gps(stock, station, tmp_path, parameters):
    (plan := tmp_path / "survey.plan").write_text(survey_plan())
    mission = tmp_path / "survey.yaml"
    assert morphquad("convert", plan, mission).returncode == 0
    # The vehicle stands elsewhere, so it must fly to the start.
    text = mission.read_text() + "start: {position: [2, 1, 0]}\n"
    (vehicle := tmp_path / "vehicle.yaml").write_text("format: 1\nmode: position\n")
    station.serve()
    with px4_running(stock, tmp_path / "px4", QUADROTOR_WITH_GPS | parameters) as console:
        operator = Operator(station, vehicle)
        try:
            flight, columns = operator.finish(operator.start(text))
        finally:
            print(console.read_text(), operator.agent.log(), sep="\n")
    summary = flight["summary"]
    print(f"RESULT {np.round(summary['position_rmse_m'], 2)} m RMSE by PX4's estimate")
    assert summary["outcome"] == "completed" and not summary["warnings"], summary["warnings"]
    assert console.read_text().count("Takeoff detected") == 1
    joining = (columns["t"] > -3) & (columns["t"] < 3)
    assert columns["z"][joining].min() > 1
    assert np.nanmax(columns["z"]) == pytest.approx(12, abs=1) and columns["t"][0] < -3
