"""What a release stored must open in every later one. Add a folder for each; never edit one."""

import io
import json
import zipfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from morphquad_agent.airframe import load_airframe
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import load_mission
from support.processes import morphquad

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def flight_of(release):
    return json.loads((release / "flight.json").read_text())


@each_release
def test_its_mission_plans_with_its_airframe(release):
    mission = load_mission(release / "mission.yaml")
    plan = plan_mission(mission, load_airframe(release / "airframe.yaml").envelope)
    assert [step.kind for step in plan.steps] == [step.kind for step in mission.steps]
    assert plan.starts_on_floor and plan.ends_on_floor


@each_release
@pytest.mark.parametrize("stored", ["data-folder.zip", "backup.zip"])
def test_its_station_opens_whole(release, stored, station):
    if stored == "backup.zip":
        assert morphquad("restore", release / stored, "--data", station.data).returncode == 0
    else:
        zipfile.ZipFile(release / stored).extractall(station.data)
    expected = flight_of(release)
    path = f"/flights/{expected['id']}"
    flight = station.serve().get(path)
    assert {key: flight[key] for key in expected} == expected
    samples = pq.read_table(io.BytesIO(station.http.get(f"/api{path}/samples.parquet").content))
    assert samples.num_rows == expected["samples"]
    [saved] = station.get("/missions", q=flight["mission_name"])
    assert station.get(f"/missions/{saved['id']}")["text"] == expected["mission_text"]
    assert len(station.get("/rehearsals", mission_hash=flight["mission_hash"])) == 1


@each_release
def test_its_onboard_record_gives_its_figures(release, tmp_path):
    zipfile.ZipFile(release / "data-folder.zip").extractall(tmp_path)
    [record] = tmp_path.rglob("*.mqrec")
    summary = json.loads(morphquad("analyze", record, "--json").stdout)
    for key in ("position_rmse_m", "attitude_rmse_deg"):
        assert summary[key] == pytest.approx(flight_of(release)["summary"][key])
