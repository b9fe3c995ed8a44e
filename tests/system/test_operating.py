"""Pausing, jogging, pointing, settings, disturbances and alerts, through a real station."""

import math
from contextlib import suppress

import numpy as np
import pytest

import morphquad
from support.onboard import archived_table
from support.processes import HOVERING, receive, wait_for


def send(station, route, method="POST", **body):
    return station.http.request(method, f"/api/vehicles/sim-1/{route}", json=body)


def test_the_checklist_names_what_blocks_arming(server):
    server.add_agent()
    [item] = server.vehicle()["telemetry"]["checklist"]
    assert (item["name"], item["grade"]) == ("Mission", "blocked")
    assert "no mission" in server.command("arm")["reason"]
    server.load(HOVERING)
    checklist = server.vehicle()["telemetry"]["checklist"]
    assert {"VIO", "Battery"} <= {item["name"] for item in checklist if item["grade"] == "ok"}


def test_a_flight_keeps_what_was_done_to_it(running):
    flight_id = running.start(HOVERING)
    running.wait_until(lambda telemetry: telemetry["step"] == 1)
    assert running.command("pause")["accepted"]

    name = "failsafes.position_error_m"
    for wrong in ["0,6", 1e3]:
        refused = send(
            running, "settings", "PATCH", values={"failsafes.vio_lost_s": 1, name: wrong}
        )
        assert "from 0.05 to 100" in refused.json()["reason"]
    assert send(running, "settings", "PATCH", values={name: None}).status_code == 422
    assert send(running, "settings", "PATCH", values={name: 0.6}).json()["accepted"]
    settings = running.get("/vehicles/sim-1/settings")
    assert {s["name"]: s["value"] for s in settings if s["value"] != s["default"]} == {name: 0.6}

    for wrong in [
        {},
        {"pull": {"force": [1e4, 0, 0]}},
        {"wind": {"speed": 1, "direction": [0] * 3}},
    ]:
        assert send(running, "disturbances", disturbance=wrong).status_code == 422
    pull = {"pull": {"force": [0, 6, 0], "ramp": 1}}
    assert send(running, "disturbances", disturbance=pull).json()["accepted"]
    running.wait_until(lambda telemetry: telemetry["outside_force_n"][1] > 5)
    assert running.command("calm")["accepted"]
    running.wait_until(lambda telemetry: telemetry["outside_force_n"][1] < 1)
    assert running.command("resume")["accepted"] and running.command("abort")["accepted"]

    events = running.archived(flight_id)["events"]
    done = [e["code"] for e in events if e["kind"] == "command" and "refused" not in e["message"]]
    assert done == ["start", "pause", "tune", "disturb", "calm", "resume", "abort"]
    [setting] = [event for event in events if event["kind"] == "setting"]
    assert f"{name} = 0.6" in setting["message"]
    assert events[0]["message"] == "Start by admin."
    assert events[0]["t"] == archived_table(running, flight_id)["t"][0].as_py()
    assert running.command("reset")["accepted"]


def test_alerts_come_most_urgent_first_and_stay_until_acknowledged(running):
    running.start(HOVERING)
    running.wait_until(lambda telemetry: telemetry["step"] == 1)
    send(running, "alerts/acknowledge", ids=[alert["id"] for alert in running.vehicle()["alerts"]])
    send(running, "disturbances", disturbance={"vio_loss": {}})
    running.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    with running.socket("/api/live") as reloaded_page:
        alerts = receive(reloaded_page)["vehicle"]["alerts"]
    assert alerts[0]["level"] == "critical" and alerts[-1]["level"] == "warning"
    assert {"vio_lost", "vio_gap"} <= {alert["code"] for alert in alerts}
    assert send(running, "alerts/acknowledge", ids=[alerts[0]["id"]]).status_code == 204
    running.load(HOVERING)
    assert running.vehicle()["alerts"] == alerts[1:]


def test_a_jog_stops_unless_it_is_refreshed_and_an_old_one_is_refused(running):
    flight_id = running.start(HOVERING)
    running.wait_until(lambda telemetry: telemetry["step"] == 1)
    running.command("hold")
    clock = running.wait_until(lambda telemetry: "jog" in telemetry["allowed"])["clock"]
    assert send(running, "jog", linear=[2, 0, 0]).status_code == 422
    assert (
        "expired" in send(running, "jog", linear=[0, 1, 0], seen_clock=clock - 1).json()["reason"]
    )
    wait_for(lambda: send(running, "jog", linear=[1, 0, 0]).json()["accepted"], "a jog")
    t = running.vehicle()["telemetry"]["t"]
    running.wait_until(lambda telemetry: telemetry["t"] > t + 2)
    running.command("kill")

    [began] = [e["t"] for e in running.archived(flight_id)["events"] if e["code"] == "jog"]
    table = archived_table(running, flight_id)
    moving = np.array(table["t"])[np.abs(table["ref_vx"]) > 1e-9]
    assert began <= moving[0] < moving[-1] <= began + 0.3
    assert not np.any(table["ref_vy"])


def test_a_script_points_the_vehicle_and_frees_it(running):
    mission = morphquad.Mission("Look").takeoff(1).step("track", source="api", duration=200)
    station = morphquad.Station(running.url, running.token)
    running.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    target = np.array([math.cos(math.radians(15)), 0, 0, math.sin(math.radians(15))])

    def on_target():
        with suppress(morphquad.StationError):  # It may expire on a busy machine.
            vehicle.point(target)
        return abs(target @ running.vehicle()["telemetry"]["pose"]["quaternion"]) > 0.9999

    with station.control() as vehicle:
        with pytest.raises(morphquad.StationError, match="Cannot point"):
            vehicle.point(target)
        vehicle.tune({"gains.position_n_m": vehicle.settings()["gains.position_n_m"]})
        vehicle.start(mission)
        assert running.vehicle()["commander"]["name"] == "admin"
        wait_for(lambda: vehicle.can("point"), "the track step")
        wait_for(on_target, "the vehicle to turn")
        vehicle.disturb("impulse", impulse=[0.5, 0, 0])
        vehicle.command("land")
        assert vehicle.finish().summary.outcome == "aborted"
    assert running.vehicle()["commander"] is None


def test_a_missing_camera_is_named(running, tmp_path):
    agent = running.spawn(
        "agent", "--server", running.url, "--name", "eye", "--camera", tmp_path / "no.mp4"
    )
    assert agent.popen.wait(240) == 2 and "no.mp4" in agent.log()
