"""Position mode with its shipped defaults, on a multirotor with the habits of PX4 on GPS."""

import json

import numpy as np
import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_missions.reader import parse_mission
from support.importing import converted
from support.scripted_px4 import Bench, Multirotor

TAKEOFF, LAND = {"takeoff": {"height": 3}}, {"land": {}}


def multirotor(parameters=(), **fields):
    return Bench("position", dict(parameters), px4=Multirotor, **fields)


@pytest.mark.parametrize("drift_m_s", [-0.015, 0.04])
def test_a_converted_plan_completes_from_elsewhere_with_one_touchdown(drift_m_s):
    rows = [(22, [0, 0, 0, None, None, None, 12]), (16, [0, 0, 0, None, 47.0002, 8, 12])]
    items = [{"command": n, "frame": 3, "params": given} for n, given in [*rows, (20, [0] * 7)]]
    file = {"mission": {"plannedHomePosition": [47, 8, 0], "hoverSpeed": 5, "items": items}}
    conversion, plan = converted(json.dumps(file))
    climb = plan.references(np.linspace(0, plan.duration, 2000)).each.velocity[:, 2]
    assert (climb.max(), climb.min()) == pytest.approx((2.5, -1.2), abs=0.05)

    bench = multirotor()
    bench.px4.position[:2], bench.px4.drift_m_s = [1.0, -2.0], drift_m_s
    bench.autopilot.load(bench.autopilot.prepare(parse_mission(conversion.text)))
    assert bench.wait(2.5).fly(1).autopilot.phase is Phase.TRANSIT
    report = bench.until(Phase.DISARMED, 120).autopilot.report
    assert (report.outcome, report.warnings) == ("completed", [])
    assert bench.px4.touchdowns == 1 and not bench.px4.armed


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (
            [{"takeoff": {"height": 50, "duration": 20}}],
            "Step 1 climbs at 4.9 m/s, and MPC_Z_VEL_MAX_UP is 3",
        ),
        ([TAKEOFF, {"land": {"duration": 3}}], "Step 2 descends at .* MPC_Z_VEL_MAX_DN is 1.5"),
        ([{"takeoff": {"height": 5, "duration": 4.5}}], "MPC_TKO_RAMP_T is 3.*Set it to 0.5"),
        ([TAKEOFF, LAND, TAKEOFF, LAND], "set COM_DISARM_LAND to -1"),
    ],
)
def test_what_px4_would_not_follow_is_refused_with_the_cure(steps, words):
    with pytest.raises(Refused, match=words):
        multirotor().load(*steps).autopilot.arm()


def test_a_drifted_height_names_its_cure():
    with pytest.raises(Refused, match=r"-0\.55 m from the floor.*`height_from_floor: true`"):
        multirotor(height_from_floor=False).load().autopilot.arm()


def test_a_missions_own_limit_overrides_those_of_the_mode():
    limits = multirotor().load(failsafes={"position_error_m": 1}).autopilot.settings.failsafes
    assert (limits.position_error_m, limits.speed_error_m_s) == (1, 3)
