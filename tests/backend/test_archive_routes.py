import io
import json
import os
import re
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pyarrow.parquet as pq
import pytest
from mcap.reader import make_reader
from scipy.spatial.transform import Rotation

from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.recorder import by_name
from morphquad_agent.trace import COLUMNS
from support.archives import add_flight, add_log, archive_on, contents, rows_with, stores_in
from support.processes import HOP, morphquad, wait_for
from support.records import SUMMARY, make_vehicle
from support.services import team_stores

pytestmark = pytest.mark.both_stores

ODD = '</script><b>"Über" $x^$ 100%\r\n'
RANDOM = np.random.default_rng(1)
ROWS = rows_with(
    1000,
    x=RANDOM.normal(0, 0.02, 1000),
    z=RANDOM.normal(0, 0.01, 1000),
    ref_x=np.where(np.arange(1000) < 100, np.nan, 0.01),
    ref_qw=np.where(np.arange(1000) < 100, np.nan, 1),
    **by_name(Rotation.random(1000, rng=RANDOM).as_quat(), ("qx", "qy", "qz", "qw")),
)


@pytest.fixture(scope="module")
def ids(server):
    server.get("/flights")
    with closing(stores_in(server.data, server.env)) as stores:
        return add_flights(archive_on(stores), server.folder)


def add_flights(archive, folder):
    worse = SUMMARY.model_copy(update={"outcome": "aborted", "position_rmse_m": (0.3, 0.4, None)})
    real = make_vehicle("quad").model_copy(update={"simulated": False})
    event = FlightEvent(t=1, kind="alert", level="warning", code="vio_gap", message=ODD)

    def on(day):
        return datetime(2020, 5, day, tzinfo=UTC)

    return {
        "odd": add_flight(archive, ROWS, events=[event], started_at=on(1), mission_name=ODD),
        "sim": add_flight(archive, rows_with(9), started_at=on(2)),
        "real": add_flight(archive, rows_with(9), worse, started_at=on(3), vehicle=real),
        "log": add_log(archive, folder, {"t": np.arange(3.0)}, "ü.bag", b"bytes").id,
    }


def listed(server, ids, **query):
    names = {flight_id: name for name, flight_id in ids.items()}
    return " ".join(names[flight["id"]] for flight in server.get("/flights", **query))


def export(server, flight_id, form):
    response = server.http.get(f"/api/flights/{flight_id}/export/{form}")
    assert response.status_code == 200, response.text
    header = response.headers["content-disposition"]
    assert re.fullmatch(
        r"""attachment; filename="[\w.-]+"(; filename\*=UTF-8''[\w%.-]+)?""", header
    )
    return response.content


@pytest.mark.parametrize(
    "query, expected",
    [
        ({}, "log real sim odd"),
        ({"q": "üBER 100%"}, "odd"),
        ({"q": "_"}, ""),
        ({"mission": "Hop", "kind": "simulated"}, "sim"),
        ({"kind": "imported"}, "log"),
        ({"vehicle": "quad", "outcome": "aborted", "kind": "real"}, "real"),
        ({"since": "2020-05-02", "until": "2020-05-03T01:00+02:00"}, "sim"),
        ({"min_rmse_m": 0.49, "max_rmse_m": 0.51}, "real"),
        ({"sort": "rmse", "order": "asc"}, "sim odd real log"),
        ({"limit": 2, "offset": 1}, "real sim"),
    ],
)
def test_search_filter_sort_and_page(server, ids, query, expected):
    assert listed(server, ids, **query) == expected


def test_labels_survive_a_deletion_that_is_undone(server, ids):
    path = f"/api/flights/{ids['sim']}"
    assert server.http.patch(path, json={"tags": [" windy ", "b", "b"]}).status_code == 200
    labelled = server.http.patch(path, json={"notes": "Loose prop"}).json()
    assert (labelled["tags"], labelled["notes"]) == (["b", "windy"], "Loose prop")
    assert listed(server, ids, tag=["b", "windy"], q="loose") == "sim"
    assert listed(server, ids, tag=["b", "calm"]) == ""
    facets = server.get("/flights/facets", mission="Hop")
    assert (facets["total"], facets["tags"][0]) == (2, {"value": "b", "count": 1})
    assert [p["rmse_m"] for p in server.get("/flights/history", mission="Hop")] == [0.03, 0.5]
    server.http.delete(path)
    assert (listed(server, ids), listed(server, ids, deleted=True)) == ("log real odd", "sim")
    assert server.http.post(f"{path}/restore").json() == labelled
    assert server.http.patch(path, json={"tags": [" "]}).status_code == 422


def test_an_imported_file_is_returned_and_a_flown_one_has_none(server, ids):
    assert server.http.get(f"/api/flights/{ids['log']}/original").content == b"bytes"
    assert server.http.get(f"/api/flights/{ids['sim']}/original").status_code == 404


def test_what_a_database_cannot_hold_is_simply_not_found(server, ids):
    for odd in ("%00", "a%00b", "%ED%A0%80", ids["sim"] + "0", "9" * 3000):
        for path in ("flights/{}", "flights/{}/stats", "missions/{}", "rehearsals/{}"):
            assert server.http.get("/api/" + path.format(odd)).status_code == 404
        for path in ("flights", "users", "tokens"):
            assert server.http.delete(f"/api/{path}/{odd}").status_code == 404
    assert server.get("/missions", q="\0") == server.get("/audit", vehicle="\0") == []
    assert server.get("/audit", before=2**63 - 1)[0]["result"] == "refused"
    assert server.http.get(f"/api/missions/x/versions/{2**31 - 2}").status_code == 404
    assert server.get("/flights", limit=10**9, offset=10**9) == []


def test_csv_parquet_and_mcap_hold_every_sample(server, ids):
    csv = export(server, ids["odd"], "csv").decode().splitlines()
    assert tuple(csv[0].split(",")) == COLUMNS
    np.testing.assert_array_equal(np.loadtxt(csv[1:], delimiter=","), ROWS)
    table = pq.read_table(io.BytesIO(export(server, ids["odd"], "parquet")))
    np.testing.assert_array_equal(np.column_stack(table.columns), ROWS)

    reader = make_reader(io.BytesIO(export(server, ids["odd"], "mcap")), validate_crcs=True)
    topics = {}
    for schema, channel, message in reader.iter_messages():
        if channel.topic not in topics:
            jsonschema.validate(json.loads(message.data), json.loads(schema.data))
        topics.setdefault(channel.topic, []).append(json.loads(message.data))
    trace = [[row.get(name, np.nan) for name in COLUMNS] for row in topics["/morphquad/trace"]]
    np.testing.assert_array_equal(trace, ROWS)
    assert topics["/morphquad/pose"][0]["pose"]["orientation"]["w"] == ROWS[0, COLUMNS.index("qw")]
    assert topics["/morphquad/events"][0]["message"] == ODD
    header = next(reader.iter_metadata()).metadata["morphquad.header"]
    assert header.encode() == table.schema.metadata[b"morphquad.header"]


@pytest.mark.embedded_only
def test_evo_gives_our_rmse_from_the_tum_export(server, ids, tmp_path):
    for form in ("tum", "tum-reference"):
        (tmp_path / form).write_bytes(export(server, ids["odd"], form))
    script = """
from evo.core import metrics, sync
from evo.tools.file_interface import read_tum_trajectory_file as read
pair = sync.associate_trajectories(read("tum-reference"), read("tum"))
for relation in ("translation_part", "rotation_angle_deg"):
    ape = metrics.APE(metrics.PoseRelation[relation])
    ape.process_data(pair)
    print(ape.get_statistic(metrics.StatisticsType.rmse))
"""
    # In its own process, because evo writes its settings into the home folder.
    environment = os.environ | {"HOME": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    errors = server.get(f"/flights/{ids['odd']}/stats")["flight"]["errors"]
    ours = [errors[name]["rmse"] for name in ("error_position_m", "error_attitude_deg")]
    assert [float(word) for word in printed.split()[-2:]] == pytest.approx(ours, 1e-9)
    refused = server.http.get(f"/api/flights/{ids['log']}/export/tum-reference")
    assert refused.status_code == 409 and "whole poses" in refused.json()["detail"]


@pytest.mark.embedded_only
def test_figures_and_reports_keep_users_text_as_text(server, ids):
    def compared(form, **query):
        query |= {"flights": ",".join(ids.values()), "channels": "error_x_m,z", "align": "takeoff"}
        return server.http.get(f"/api/comparison/export/{form}", params=query).content

    for figure in (export(server, ids["odd"], "svg"), compared("svg", figure="distribution")):
        assert ODD.strip() in "".join(ElementTree.fromstring(figure).itertext())
    for report in (export(server, ids["odd"], "html"), compared("html")):
        body = report.decode().partition("</head><body><main>")[2]
        assert "&lt;/script&gt;&lt;b&gt;" in body and "Plotly.newPlot" in body
        assert "<b>" not in body and "\\u003cb\\u003e" not in body and " src=" not in body
    assert b"cut short" in export(server, ids["log"], "html")


def test_a_flight_is_compared_with_its_rehearsal(server, ids):
    started = server.http.post("/api/rehearsals", json={"text": HOP}, timeout=240).json()["id"]
    wait_for(lambda: server.get(f"/rehearsals/{started}")["state"] == "done", "the rehearsal", 240)
    found = server.get("/comparison", flights=ids["sim"], rehearsals=started, align="takeoff")
    flown, rehearsed = found["runs"]
    summary = server.get(f"/rehearsals/{started}")["summary"]
    rmse = [rehearsed["stats"]["errors"][f"error_{axis}_m"]["rmse"] for axis in "xyz"]
    assert rmse == pytest.approx(summary["position_rmse_m"])
    # The quintic has risen 0.1 of 0.8 m after 27 % of its 2 s.
    assert rehearsed["offset_s"] == pytest.approx(0.54, abs=0.25)
    assert rehearsed["mission_diff"] == [] and flown["label"] in found["warnings"][0]


def test_a_running_station_is_moved_to_the_other_kind_of_stores(
    server, ids, opened, tmp_path, request
):
    user = {"name": "pilot", "password": "a long password", "role": "viewer"}
    server.http.post("/api/users", json=user).raise_for_status()
    server.http.post("/api/missions", json={"text": HOP}).raise_for_status()
    server.http.patch(f"/api/flights/{ids['log']}", json={"notes": ODD, "tags": ["kept"]})
    wait_for(lambda: "kept" in str(server.get("/audit")), "the audit entry")
    file, copy = tmp_path / "station.zip", tmp_path / "copy"
    made = morphquad("backup", file, "--data", server.data, env=server.env)
    assert made.returncode == 0 and file.stat().st_mode & 0o077 == 0, made.stderr
    other = {} if server.env else team_stores(*map(request.getfixturevalue, ("postgres", "s3")))
    restored = morphquad("restore", file, "--data", copy, env=other)
    assert restored.returncode == 0 and "flights: 4" in restored.stderr, restored.stderr
    moved = opened(copy, other)
    assert contents(moved) == contents(opened(server.data, server.env))
    archive = archive_on(moved)
    stats = archive.analysis(archive.flight(ids["odd"])).stats
    assert stats.model_dump() == server.get(f"/flights/{ids['odd']}/stats")
