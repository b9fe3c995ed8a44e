"""Flights through a real server and agent."""

import hashlib
import json
import time

import numpy as np
import pyarrow.parquet as pq
import pytest

from support.processes import HOP, morphquad, receive, wait_for

HOVER = "format: 1\nname: Hover\nstart: {position: [0, 0, 1]}\nsteps:\n  - hold: {duration: 1}\n"
LONG = HOP.replace("land: {}", "hold: {duration: 200}")


def test_the_live_rmse_is_the_archives_and_covers_every_sample(running):
    with running.socket("/api/live") as socket:
        flight_id = running.start(HOP)
        while (message := receive(socket)).get("flight", {}).get("id") != flight_id:
            pass
        live = receive(socket)["vehicle"]["telemetry"]
    flight = running.get(f"/flights/{flight_id}")
    summary = flight["summary"]
    assert message["flight"] == running.get("/flights")[0]
    assert (summary["outcome"], flight["mission_text"]) == ("completed", HOP)
    assert flight["mission_hash"] == hashlib.sha256(HOP.encode()).hexdigest()
    assert (live["flight_id"], live["rmse"]["samples"]) == (flight_id, flight["samples"])
    assert live["rmse"]["position_m"] == summary["position_rmse_m"]
    assert live["rmse"]["attitude_deg"] == summary["attitude_rmse_deg"]

    table = pq.read_table(running.data / "archive" / "flights" / f"{flight_id}.parquet")
    np.testing.assert_allclose(np.diff(table["t"]), 1 / 400, atol=1e-9)
    errors = [np.subtract(table[axis], table[f"ref_{axis}"]) for axis in "xyz"]
    assert summary["position_rmse_m"] == pytest.approx(np.sqrt(np.mean(np.square(errors), axis=1)))
    shown = running.get(f"/flights/{flight_id}/series", buckets=10)["channels"]["error_z_m"]
    assert (min(shown), max(shown)) == (errors[2].min(), errors[2].max())


def test_fly_lands_a_mission_that_ends_in_the_air(running, tmp_path):
    (tmp_path / "hover.yaml").write_text(HOVER)
    result = morphquad("fly", tmp_path / "hover.yaml", "--server", running.url, "--json")
    assert result.returncode == 0, result.stderr
    flight = running.get("/flights")[0]
    assert json.loads(result.stdout) == flight["summary"]
    heights = [z for _, _, z in running.get(f"/flights/{flight['id']}/track")["position"]]
    assert max(heights) > 0.95 and heights[-1] == pytest.approx(heights[0], abs=0.05)


def test_commands_take_effect_once_and_start_names_the_mission(running):
    running.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    loaded = running.load(HOP).json()
    assert running.load("format: 1\nsteps: oops").status_code == 422
    assert running.get("/vehicles/sim-1/mission") == loaded

    armed = running.command("arm", id="once")
    assert running.load(HOVER).status_code == 409
    running.wait_until(lambda telemetry: "start" in telemetry["allowed"])
    assert "hash" in running.command("start")["reason"]
    assert "different mission" in running.command("start", mission_hash="0" * 64)["reason"]
    assert "already used" in running.command("disarm", id="once")["reason"]
    assert running.command("disarm")["accepted"]
    running.wait_until(lambda telemetry: telemetry["phase"] == "disarmed")

    assert running.command("arm", id="once") == armed
    assert running.get("/vehicles")[0]["telemetry"]["phase"] == "disarmed"


@pytest.mark.parametrize("commands", [["hold", "land"], ["kill"]])
def test_a_flight_cut_short_has_its_history_live_and_is_archived(running, commands):
    flight_id = running.start(LONG)
    running.wait_until(lambda telemetry: (telemetry["t"] or 0) > 3)
    track = f"/flights/{flight_id}/track"
    wait_for(lambda: max(running.get(track)["t"], default=0) > 2, "the trail so far")
    assert running.get(f"/flights/{flight_id}/series")["t"][0] < 0.01
    for command in commands:
        assert running.command(command)["reason"] is None
    assert running.archived(flight_id)["summary"]["outcome"] in ("aborted", "crashed")


def test_a_viewer_that_stops_answering_resumes_with_the_newest_frame(running):
    running.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    with running.socket("/api/live?window=1") as socket:
        receive(socket)
        hashes = [running.load(f"{HOP}# {version}").json()["hash"] for version in range(3)]
        socket.send("any answer")
        # An earlier test's flight may have been archived meanwhile.
        while (message := receive(socket))["type"] == "archived":
            socket.send("")
        assert message["vehicle"]["telemetry"]["mission_hash"] == hashes[-1]


def test_a_window_counts_single_messages_and_batches_hold_all_that_waits(station):
    station.serve().add_agent("one")
    station.add_agent("two")

    def names_in_exactly(count, socket):
        messages = [socket.recv(timeout=60).split("\n") for _ in range(count)]
        with pytest.raises(TimeoutError):
            socket.recv(timeout=0.5)
        return [[json.loads(line)["vehicle"]["id"] for line in lines] for lines in messages]

    with station.socket("/api/live?window=4") as socket:
        first = names_in_exactly(4, socket)
        assert first[:2] == [["one"], ["two"]] and list(map(len, first)) == [1] * 4
        socket.send("one")
        assert list(map(len, names_in_exactly(1, socket))) == [1]
    with station.socket("/api/live?batches=4") as socket:
        first = names_in_exactly(4, socket)
        assert first[0] == ["one", "two"] and len(first) == 4
        socket.send("")
        assert len(names_in_exactly(2, socket)) == 2


def test_a_large_upload_does_not_age_the_next_commands_on_its_connection(running):
    running.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    body = json.dumps({"text": HOP + f"# {'x' * 70}\n" * 1000}).encode()

    def after_a_pause():
        # The server then stops reading at 64 kB, and resumes in the context that the route leaves.
        time.sleep(0.2)
        yield body

    headers = {"Content-Type": "application/json", "Content-Length": str(len(body))}
    path = "/api/vehicles/sim-1/mission"
    assert running.http.put(path, content=after_a_pause(), headers=headers).status_code == 200
    loaded_at = running.vehicle()["telemetry"]["clock"]
    running.wait_until(lambda telemetry: telemetry["clock"] > loaded_at + 1.2)
    assert running.command("arm")["reason"] is None
    assert running.command("kill")["reason"] is None
