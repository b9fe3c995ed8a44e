"""Processes killed, frozen and restarted."""

import stat

from morphquad_agent.logbook import Logbook, LogbookInUse
from support.onboard import assert_archive_equals_onboard, onboard
from support.processes import HOP, frozen, morphquad, wait_for


def test_a_flight_outlives_the_server_during_it_and_after_it(station):
    agent = station.serve().add_agent(speed=2)
    flight_id = station.start(HOP)
    station.wait_until(lambda telemetry: (telemetry["t"] or 0) > 1)
    station.server.kill()
    wait_for(onboard(station, flight_id).path.with_suffix(".json").exists, "the flight's end")

    flight = station.serve().archived(flight_id)
    station.server.kill()
    agent.kill()
    assert flight["summary"]["outcome"] == "completed"

    assert station.serve().get(f"/flights/{flight_id}") == flight
    assert station.get(f"/flights/{flight_id}/track")["t"][-1] > 4
    assert_archive_equals_onboard(station, flight_id)


def test_a_killed_agents_record_is_archived_when_it_returns(station):
    agent = station.serve().add_agent()
    flight_id = station.start(HOP)
    station.wait_until(lambda telemetry: (telemetry["t"] or 0) > 1.5)
    seen = station.vehicle()["telemetry"]
    agent.kill()
    station.add_agent()
    flight = station.archived(flight_id)
    assert flight["summary"]["outcome"] == "aborted"
    assert "agent stopped" in flight["summary"]["warnings"][0]
    assert flight["events"][0]["code"] == "start"
    assert flight["samples"] > seen["rmse"]["samples"] - 200
    assert_archive_equals_onboard(station, flight_id)


def test_a_delayed_command_expires_and_a_name_has_one_holder(station, tmp_path):
    agent = station.serve().add_agent()
    twin = morphquad("agent", "--server", station.url, "--data", tmp_path / "twin")
    assert twin.returncode == 2 and "another vehicle is connected as sim-1" in twin.stderr

    station.load(HOP)
    with frozen(agent):
        body = {"id": "late", "command": "arm"}
        late = station.http.post("/api/vehicles/sim-1/commands", json=body)
    assert late.status_code == 504
    station.wait_until(lambda telemetry: telemetry["link_round_trip_s"] is not None)
    assert "expired" in station.command("arm", id="late")["reason"]
    assert station.get("/vehicles")[0]["telemetry"]["phase"] == "disarmed"


def test_up_keeps_a_private_token_and_its_agent_stops_with_it(station):
    def agent_is_gone():
        try:
            Logbook(station.data / "vehicles" / "sim-1").close()
        except LogbookInUse:
            return False
        return True

    first = station.up(token=None).token
    assert stat.S_IMODE((station.data / "token").stat().st_mode) == 0o600
    assert not agent_is_gone()
    assert station.server.stop() == 0
    assert agent_is_gone()

    assert station.up(token=None).token == first
    station.server.kill()
    wait_for(agent_is_gone, "the agent to stop")
