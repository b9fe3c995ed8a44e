import hashlib
import http.client
import json

import pytest
from pytest import approx

from morphquad_backend.models.imports import MAX_UPLOAD_BYTES
from support import logs
from support.processes import morphquad, wait_for

pytestmark = pytest.mark.both_stores


def imported(server, content, filename="flight.ulg"):
    response = server.http.post("/api/imports", params={"filename": filename}, content=content)
    assert response.status_code == 202, response.text

    def ended():
        job = server.get(f"/imports/{response.json()['id']}")
        return job["state"] in ("done", "failed") and job

    return wait_for(ended, "the import")


def test_importing_twice_makes_one_flight(server, sample):
    content = sample("ros1-bz2").read_bytes()
    first, second = imported(server, content, "../logs/run 1.bag"), imported(server, content)
    assert (first["duplicate"], second["duplicate"]) == (False, True)
    assert first["flight_id"] == second["flight_id"]
    flight = server.get(f"/flights/{first['flight_id']}")
    assert flight["summary"]["position_rmse_m"] == approx(logs.POSITION_RMSE)
    assert "outcome" not in flight["summary"]
    origin = flight["origin"]
    assert (origin["filename"], origin["sources"][0]) == ("run 1.bag", logs.ODOMETRY)
    assert origin["sha256"] == hashlib.sha256(content).hexdigest()
    assert server.get(f"/flights/{flight['id']}/track")["position"][-1] == [10, 2, 3]


def test_an_onboard_record_keeps_its_mission(server, sample):
    job = imported(server, sample("record").read_bytes())
    assert server.get(f"/flights/{job['flight_id']}")["mission_name"] == "Hop"


@pytest.mark.embedded_only
def test_a_foreign_file_fails_with_a_message(server):
    assert imported(server, b"")["error"] == "the file is empty"
    assert "not a log" in imported(server, iter([b"\x01" * 2**20] * 3))["error"]


@pytest.mark.embedded_only
def test_an_oversize_upload_is_refused_before_it_is_sent(server):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"))
    headers = {"Authorization": f"Bearer {server.token}", "Content-Length": MAX_UPLOAD_BYTES + 1}
    connection.request("POST", "/api/imports?filename=big", headers=headers)
    response = connection.getresponse()
    assert response.status == 413 and "4,000,000,000 bytes" in json.load(response)["detail"]
    connection.close()


@pytest.mark.embedded_only
def test_the_command_goes_on_after_a_bad_file_and_sends_a_folder(server, tmp_path):
    logs.write_ros2(bag := tmp_path / "bag")
    result = morphquad("import", tmp_path / "missing", bag, bag, "--server", server.url)
    first, second = result.stdout.split()
    assert (result.returncode, first) == (2, second)
    assert "missing: No such file" in result.stderr and "already" in result.stderr
    assert server.get(f"/flights/{first}")["summary"]["attitude_rmse_deg"] == approx(4)


def test_analyze_needs_no_server(sample, tmp_path):
    result = morphquad("analyze", sample("ulog"), "--json")
    summary = json.loads(result.stdout)
    assert (result.returncode, "outcome" in summary) == (0, False)
    assert summary["position_rmse_m"] == approx(logs.POSITION_RMSE, abs=1e-5)
    assert "vehicle_local_position_setpoint" in result.stderr
    (tmp_path / "empty").touch()
    result = morphquad("analyze", tmp_path / "empty", "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == f"error: {tmp_path / 'empty'}: the file is empty\n"


@pytest.mark.parametrize("kind", ["csv", "parquet", "mcap"])
def test_an_export_imports_as_the_same_flight(server, sample, kind):
    flight_id = imported(server, sample("record").read_bytes())["flight_id"]
    export = server.http.get(f"/api/flights/{flight_id}/export/{kind}").raise_for_status()
    again = server.get(f"/flights/{imported(server, export.content)['flight_id']}")
    assert again["summary"]["position_rmse_m"] == approx(logs.POSITION_RMSE)
    assert again["summary"]["attitude_rmse_deg"] == approx(logs.ATTITUDE_RMSE)
    assert (again["mission_name"] == "Hop") == (kind != "csv")
