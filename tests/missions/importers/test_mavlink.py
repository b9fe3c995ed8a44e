import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_missions.errors import MissionError
from morphquad_missions.importers.geodesy import Home
from support.flying import rotation
from support.importing import converted

SAMPLES = Path(__file__).parents[4] / "shared/data/missions"


@pytest.mark.parametrize("latitude", [0, 47, -70])
def test_geodesy_matches_the_series_for_a_degree(latitude):
    def series(*terms):
        return sum(size * math.cos(k * math.radians(latitude)) for k, size in terms)

    home = Home(latitude, 179.9995, 0)
    north = series((0, 111132.92), (2, -559.82), (4, 1.175))
    east = series((1, 111412.84), (3, -93.5), (5, 0.118))
    assert_allclose(home.east_north(latitude + 1e-3, 179.9995), [0, north / 1e3], atol=1e-3)
    assert_allclose(home.east_north(latitude, -179.9995), [east / 1e3, 0], atol=1e-3)


def test_speed_hold_yaw_and_return():
    rows = [
        (22, [0, 0, 0, None, None, None, 3]),
        (178, [1, 0.5, -1, 0, 0, 0, 0]),
        (16, [4, 0, 0, 0, 47.0001, 8, 3]),
        (115, [270, 0, 1, 1, 0, 0, 0]),
        (20, [0] * 7),
    ]
    items = [{"command": command, "frame": 3, "params": params} for command, params in rows]
    _, plan = converted({"mission": {"plannedHomePosition": [47, 8, 0], "items": items}})
    assert [s.kind for s in plan.steps] == ["takeoff", "move", "hold", "rotate", "move", "land"]
    ends = plan.references([step.end for step in plan.steps])
    noses = rotation(ends.each.quaternion).apply([1, 0, 0])
    assert_allclose(noses[[0, 1, 3]], [[1, 0, 0], [0, 1, 0], [-1, 0, 0]], atol=1e-6)
    assert_allclose(ends.each.position[[1, 4]], [[0, 11.117, 3], [0, 0, 3]], atol=1e-3)
    assert plan.steps[2].end - plan.steps[2].start == pytest.approx(4)
    leg = plan.references(np.linspace(plan.steps[1].start, plan.steps[1].end, 101))
    assert leg.each.velocity[:, 1].max() == pytest.approx(0.5, abs=0.01)


def test_a_waypoint_list_reads_the_same_from_a_spreadsheet():
    clean = "QGC WPL 110\n0 1 0 16 0 0 0 0 47.5 8.5 400 1\n1 0 0 16 0 0 0 0 47.5001 8.5 402.5 1"
    conversion, plan = converted(clean.replace(" ", "\t"))
    assert plan.references([plan.duration]).each.position[0, 2] == pytest.approx(2.5)
    saved = clean.replace(" ", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16")
    assert converted(saved)[0] == conversion


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the public sample files are absent")
def test_public_samples():
    for name, moves, note in [
        ("qgroundcontrol_sample.plan", 4, "camera"),
        ("qgroundcontrol_sample_with_survey.plan", 8, "take-off is added"),
        ("mavsdk_sample.waypoints", 3, "no home"),
        ("dronekit_mpmission.waypoints", 6, "below home"),
    ]:
        conversion, plan = converted((SAMPLES / name).read_bytes())
        assert sum(step.kind == "move" for step in plan.steps) == moves
        assert note in " ".join(conversion.notes)
    with pytest.raises(MissionError, match="no stored waypoints"):
        converted((SAMPLES / "qgroundcontrol_sample_with_structured_scan.plan").read_bytes())
