"""Task results in the archive, its reports, the command line and the Python API."""

import json
import math
from contextlib import closing
from datetime import UTC, datetime
from html import escape
from importlib.resources import files

import pytest
from sqlalchemy import delete, update
from typer.testing import CliRunner

import morphquad
from morphquad_backend.archive import browsing
from morphquad_backend.archive.backup.restoring import restore
from morphquad_backend.archive.backup.saving import back_up
from morphquad_backend.archive.tables import CatalogueRow, ObjectRow
from morphquad_backend.cli import app
from morphquad_backend.models.browsing import FlightQuery, TaskQuery
from support.archives import add_flight, archive_on, rows_with, settings_for, stores_in
from support.records import make_vehicle
from support.tasks import ODD_ID, summary_with, turned

pytestmark = pytest.mark.both_stores

DONE = turned(ODD_ID, truth={"valve_angle_deg": 89.6})
STIFF = turned(ODD_ID, 3, result="failed", message="It needs more than 3 N·m.")


@pytest.fixture(scope="module")
def ids(server):
    server.get("/flights")
    real = make_vehicle("quad").model_copy(update={"simulated": False})
    with closing(stores_in(server.data, server.env)) as stores:

        def add(day, *tasks, **header):
            header["started_at"] = datetime(2020, 5, day, tzinfo=UTC)
            return add_flight(archive_on(stores), rows_with(9), summary_with(*tasks), **header)

        crashed = turned("other", measured={"pushed_m": math.nan}, torque_curve=[(0, math.inf)])
        return [add(3, STIFF, vehicle=real), add(2, DONE), add(1, crashed)]


def test_flights_are_found_by_an_object_and_by_failure(server, ids):
    def found(**wanted):
        return [flight["id"] for flight in server.get("/flights", **wanted)]

    assert found(object=ODD_ID) == found(q="hv/1 ü") == ids[:2]
    assert found(object="HV%") == found(q="h_/1") == []
    assert found(task_failed=True) == ids[:1]
    assert server.get("/objects", q="hv/") == [{"id": ODD_ID, "flights": 2, "tasks": 2}]
    assert "torque_curve" not in json.dumps(server.get("/flights"))
    assert server.get(f"/flights/{ids[0]}")["summary"]["tasks"] == [STIFF.model_dump(mode="json")]


def test_a_script_reads_an_objects_history(server, ids):
    station = morphquad.Station(server.url, server.token)
    real, simulated = station.history(ODD_ID)
    assert (real.flight_id, real.simulated, real.task.result) == (ids[0], False, "failed")
    assert (simulated.simulated, simulated.task.torque_curve) == (True, DONE.torque_curve)
    assert [each.summary.succeeded for each in station.flights(object=ODD_ID)] == [False, True]
    assert station.history("other")[0].task.measured == {}
    assert len(server.get("/tasks", object=ODD_ID, kind="real")) == 1


def test_a_failed_task_shows_in_the_report_and_in_analyze(server, ids, tmp_path):
    report = server.http.get(f"/api/flights/{ids[0]}/export/html").text
    for text in ("completed, 1 task failed", escape(ODD_ID), "Measured torque"):
        assert text in report
    assert ODD_ID not in report
    path = tmp_path / "flight.parquet"
    path.write_bytes(server.http.get(f"/api/flights/{ids[0]}/samples.parquet").content)
    result = CliRunner().invoke(app, ["analyze", str(path)])
    assert result.exit_code == 1
    for text in (f"{ODD_ID}: FAILED", STIFF.message, "peak torque 3 N·m"):
        assert text in result.stdout


def test_an_older_flight_is_found_by_the_ids_in_its_mission(stores):
    text = files("morphquad_backend.library").joinpath("template_files/valve.yaml").read_text()
    flight_id = add_flight(archive_on(stores), rows_with(9), mission_text=text)
    with stores.engine.begin() as connection:
        connection.execute(delete(ObjectRow))
        connection.execute(update(CatalogueRow).values(task_failed=None))
    archive_on(stores).index.change(flight_id, notes="Labelling keeps the objects.")
    assert flight_id in browsing.listed_json(stores.engine, FlightQuery(object="wall"))


def test_a_backup_keeps_an_objects_history(server, ids, new_stores, opened, tmp_path):
    with (backup := tmp_path / "station.zip").open("wb") as target:
        back_up(settings_for(server.data, server.env), target)
    restore(backup, settings_for(tmp_path / "new", env := new_stores()))
    history = browsing.tasks_on(opened(tmp_path / "new", env).engine, TaskQuery(object=ODD_ID))
    assert [entry.task for entry in history] == [STIFF, DONE]
