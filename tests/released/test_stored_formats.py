"""What a release stored must open in every later one."""

import hashlib
import io
import json
import zipfile

import pyarrow.parquet as pq
import pytest

from morphquad_agent.airframe import load_airframe
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import load_mission
from support.accounts import bearer, page_headers
from support.processes import morphquad
from support.releases import assert_holds, each_release, stored_json


def flight_of(release):
    return stored_json(release, "flight.json")


def serve_from(stored, station, **options):
    if stored.name.endswith("backup.zip"):
        assert morphquad("restore", stored, "--data", station.data).returncode == 0
    else:
        zipfile.ZipFile(stored).extractall(station.data)
    return station.serve(**options)


@each_release
def test_its_mission_plans_with_its_airframe(release):
    mission = load_mission(release / "mission.yaml")
    plan = plan_mission(mission, load_airframe(release / "airframe.yaml").envelope)
    assert [step.kind for step in plan.steps] == [step.kind for step in mission.steps]
    assert plan.starts_on_floor and plan.ends_on_floor


@each_release
@pytest.mark.parametrize("stored", ["data-folder.zip", "backup.zip"])
def test_its_station_opens_whole(release, stored, station):
    expected = flight_of(release)
    path = f"/flights/{expected['id']}"
    flight = serve_from(release / stored, station).get(path)
    assert_holds(flight, expected)
    samples = pq.read_table(io.BytesIO(station.http.get(f"/api{path}/samples.parquet").content))
    assert samples.num_rows == expected["samples"]
    [saved] = station.get("/missions", q=flight["mission_name"])
    assert station.get(f"/missions/{saved['id']}")["text"] == expected["mission_text"]
    assert len(station.get("/rehearsals", mission_hash=flight["mission_hash"])) == 1


@each_release
@pytest.mark.parametrize("stored", ["accounts-folder.zip", "accounts-backup.zip"])
def test_its_accounts_labels_imports_and_rehearsals_are_kept(release, stored, station):
    """The password and the tokens were made for this sample, and open nothing else."""
    expected = stored_json(release, "accounts.json")
    serve_from(release / stored, station, token=None)
    if stored == "accounts-folder.zip":
        assert station.token == expected["admin_token"]
    assert [entry["action"] for entry in station.get("/audit")] == expected["audit"]
    for role, headers in (
        ("operator", page_headers(station, **expected["user"])),
        ("viewer", bearer({"secret": expected["viewer_token"]})),
    ):
        with station.client(headers=headers) as visitor:
            assert visitor.get("/api/session").json()["role"] == role

    for flight in expected["flights"]:
        assert_holds(station.get(f"/flights/{flight['id']}"), flight)
    flown, imported = expected["flights"]
    assert [flight["id"] for flight in station.get("/flights", tag="bench")] == [flown["id"]]
    path = f"/api/flights/{imported['id']}"
    original = station.http.get(f"{path}/original").content
    assert hashlib.sha256(original).hexdigest() == imported["origin"]["sha256"]
    assert len(station.http.get(f"{path}/export/tum").text.splitlines()) >= imported["samples"]

    path = f"/rehearsals/{expected['rehearsal']['id']}"
    assert_holds(station.get(path), expected["rehearsal"])
    assert station.get(f"{path}/series", channels="z")["t"][-1] == pytest.approx(0.1)


@each_release
def test_its_onboard_record_gives_its_figures(release, tmp_path):
    zipfile.ZipFile(release / "data-folder.zip").extractall(tmp_path)
    [record] = tmp_path.rglob("*.mqrec")
    summary = json.loads(morphquad("analyze", record, "--json").stdout)
    for key in ("position_rmse_m", "attitude_rmse_deg"):
        assert summary[key] == pytest.approx(flight_of(release)["summary"][key])
