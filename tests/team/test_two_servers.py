"""A vehicle on one server, watched and commanded from another, while the parts fail in turn."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from morphquad_backend.client import Client
from support.accounts import bearer, make_token, signed_in
from support.onboard import assert_archive_equals_onboard
from support.processes import HOP, HOVERING, TOKEN, frozen, morphquad, receive, wait_for
from support.team import team_in, team_settings

VEHICLE = "/api/vehicles/sim-1"


@pytest.fixture(scope="module")
def started(tmp_path_factory, postgres, s3, nats):
    with team_in(tmp_path_factory.mktemp("team"), team_settings(postgres, s3, nats)) as team:
        team.add_agent(speed=2)
        yield team


@pytest.fixture
def team(started):
    home, _ = started.home_and_other()
    assert home.http.put(f"{VEHICLE}/commander", json={"takeover": True}).status_code == 200
    yield started
    started.wait_until_all_see()
    home.command("kill")


def send(server, command, headers=None, **fields):
    body = {"command": command, **fields}
    return server.http.post(f"{VEHICLE}/commands", json=body, headers=headers)


def commands_run(flight):
    return [event["code"] for event in flight["events"] if event["kind"] == "command"]


def test_a_flight_is_commanded_watched_and_archived_through_the_other_server(team):
    home, other = team.home_and_other()
    # Longer than one NATS message, both ways.
    text = HOP + "# A long note.\n" * 80_000
    with other.socket("/api/live?watch=sim-1") as socket:
        flight_id, times = other.start(text), []
        other.wait_until(lambda telemetry: (telemetry["t"] or 0) > 1)
        assert other.get(f"/flights/{flight_id}/track")["t"]
        while (message := receive(socket))["type"] == "vehicle":
            telemetry = message["vehicle"]["telemetry"]
            if telemetry["flight_id"] == flight_id and telemetry["recording"]:
                times.append(telemetry["t"])
    assert message["flight"]["id"] == flight_id
    assert len(set(times)) > 20 and times == sorted(times)  # Glances alone would be about six.
    flight = other.archived(flight_id)
    assert flight["summary"]["outcome"] == "completed" and flight["mission_text"] == text
    assert home.archived(flight_id) == flight
    assert other.get("/vehicles/sim-1/mission")["text"] == text
    assert other.load("steps: 5").json()["problems"] == home.load("steps: 5").json()["problems"]


def test_operators_racing_on_two_servers_leave_one_commander(team):
    home, other = team.home_and_other()
    rivals = [(server, signed_in(server, "operator")) for server in (home, other)]
    rivals += [(server, bearer(make_token(server, "operator"))) for server in (other, home)]

    def take(rival):
        server, headers = rival
        with server.client(headers=headers) as client:
            return client.put(f"{VEHICLE}/commander", json={})

    home.http.delete(f"{VEHICLE}/commander")
    with ThreadPoolExecutor(len(rivals)) as threads:
        answers = list(threads.map(take, rivals))
    assert sorted(answer.status_code for answer in answers) == [200, 409, 409, 409]
    [winner] = [answer.json() for answer in answers if answer.is_success]
    wait_for(lambda: other.vehicle()["commander"] == home.vehicle()["commander"] == winner, "it")
    assert [send(server, "arm").status_code for server in (home, other)] == [409, 409]
    assert send(other, "kill").status_code == 200
    assert send(other, "kill", bearer(make_token(home, "viewer"))).status_code == 403


def test_a_rehearsal_is_followed_from_another_server_than_runs_it(team):
    first, second = team.servers
    path = "/rehearsals/" + first.http.post("/api/rehearsals", json={"text": HOP}).json()["id"]
    wait_for(lambda: second.get(path)["state"] == "done", "the rehearsal", 240)
    assert second.get(f"{path}/track") == first.get(f"{path}/track")


def test_a_name_has_one_holder_among_all_servers(team, tmp_path):
    _, other = team.home_and_other()
    twin = morphquad("agent", "--server", other.url, "--data", tmp_path)
    assert twin.returncode == 2 and "another vehicle is connected as sim-1" in twin.stderr


def test_a_command_held_up_in_nats_is_never_carried_out(team, nats):
    home, other = team.home_and_other()
    assert home.load(HOP).status_code == 200
    with frozen(nats):
        assert send(other, "arm").status_code == 504
    team.wait_until_all_see()
    other.get("/vehicles/sim-1/settings")  # Behind it on the bus.
    assert home.vehicle()["telemetry"]["phase"] == "disarmed"
    assert other.command("arm")["accepted"]


def test_a_flight_outlives_its_server_nats_and_the_database(team, postgres, nats):
    home, other = team.home_and_other()
    rival = bearer(make_token(other, "operator", "rival"))
    script = Client(team.proxy.url, TOKEN)
    flight_id = other.start(HOVERING)
    home.wait_until(lambda telemetry: (telemetry["t"] or 0) > 2.5)
    paused = other.command("pause", id="pause-once")
    assert paused["accepted"]

    home.server.kill()
    wait_for(lambda: send(other, "resume", id="resume-once").is_success, "the vehicle to move")
    assert other.command("pause", id="pause-once") == paused
    assert other.wait_until(bool)["phase"] == "flying"
    assert send(other, "hold", rival).status_code == 409
    home, other = other, home.serve()
    assert next_live_frame(team.proxy.url)["telemetry"]["flight_id"] == flight_id

    nats.stop()
    try:
        wait_for(lambda: not other.vehicle()["connected"], "the vehicle to be shown as lost")
        assert "link_down" in [alert["code"] for alert in other.vehicle()["alerts"]]
        refused = send(other, "kill")
        assert refused.status_code == 409 and "nothing was sent" in refused.json()["detail"]
        assert home.vehicle()["connected"]
    finally:
        nats.start()
    team.wait_until_all_see()

    postgres.stop()
    try:
        assert other.command("hold")["accepted"]
        takeover = other.http.put(f"{VEHICLE}/commander", json={"takeover": True}, headers=rival)
        assert takeover.status_code == 503 and other.http.get("/api/flights").status_code == 503
        team.proxy.delay_s = 2.0
        landed = send(other, "land", rival)
        team.proxy.delay_s = 0.0
        assert landed.json()["accepted"]
        other.wait_until(lambda telemetry: not telemetry["recording"])
    finally:
        postgres.start()

    flight = other.archived(flight_id)
    assert commands_run(flight) == ["start", "pause", "resume", "hold", "land"]
    assert_archive_equals_onboard(team.servers[0], flight_id)
    assert script.flight(flight_id).samples == flight["samples"]
    script.close()
    wait_for(lambda: ("token:rival", "land") in trail(other), "the audit trail to catch up")


def trail(server):
    return [(entry["who"], entry["action"]) for entry in server.get("/audit")]


def next_live_frame(url):
    def attempt():
        headers = {"Authorization": f"Bearer {TOKEN}"}
        address = url.replace("http", "ws") + "/api/live"
        with (
            suppress(OSError, WebSocketException),
            connect(address, additional_headers=headers, proxy=None) as socket,
        ):
            vehicle = receive(socket)["vehicle"]
            return vehicle["connected"] and vehicle

    return wait_for(attempt, "a viewer to reconnect")
