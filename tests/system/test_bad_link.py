"""One server and one agent, with a failing link or disk between them."""

import json
import resource
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from support.onboard import archived_table, assert_archive_equals_onboard, onboard
from support.processes import HOP, HOVERING, receive, station_in, wait_for
from support.proxy import Proxy

PATIENT = HOVERING + "failsafes: {link_lost_s: 120}\n"


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    with (
        station_in(tmp_path_factory.mktemp("linked")) as station,
        closing(Proxy(station.serve().port)) as station.proxy,
    ):
        station.agent = station.add_agent(speed=2, server=station.proxy.url)
        yield station


def try_command(station, **body):
    return station.http.post("/api/vehicles/sim-1/commands", json=body)


def wait_for_link(station):
    station.wait_until(lambda telemetry: telemetry["link_round_trip_s"] is not None)


def test_outages_show_as_such_leave_no_gap_and_deliver_nothing_late(linked):
    flight_id = linked.start(PATIENT)
    linked.wait_until(lambda telemetry: (telemetry["t"] or 0) > 1)
    for mode, status in [("stall", 504), ("drop", 504), ("cut", 409)]:
        wait_for_link(linked)
        with linked.proxy.failing(mode):
            wait_for(lambda: not linked.vehicle()["connected"], "the loss to show")
            jog = linked.http.post("/api/vehicles/sim-1/jog", json={"linear": [1, 0, 0]})
            assert jog.status_code == 409
            assert try_command(linked, command="hold").status_code == status
            with linked.socket("/api/live") as reloaded_page:
                old = receive(reloaded_page)["vehicle"]
            assert not old["connected"] and old["alerts"][0]["code"] == "link_down"
            assert mode == "cut" or old["age_s"] > 3
        wait_for_link(linked)
        assert linked.vehicle()["telemetry"]["phase"] == "flying"

    linked.command("abort")
    events = linked.archived(flight_id)["events"]
    assert_archive_equals_onboard(linked, flight_id)
    np.testing.assert_allclose(np.diff(archived_table(linked, flight_id)["t"]), 1 / 400, atol=1e-9)
    gaps = [event["code"] for event in events if event["kind"] == "link"]
    assert gaps.count("link_down") >= 3 and gaps[-1] == "link_up"
    holds = [event["message"] for event in events if event["code"] == "hold"]
    assert len(holds) == 1 and "expired" in holds[0]
    lines = onboard(linked, flight_id).path.with_suffix(".events").read_text().splitlines()
    assert sorted(map(json.loads, lines[1:]), key=lambda event: event["t"]) == events


def test_a_vehicle_that_cannot_hear_takes_its_link_loss_action(linked):
    flight_id = linked.start(HOVERING + "failsafes: {link_lost_s: 1.5, on_link_loss: hold}\n")
    linked.wait_until(lambda telemetry: telemetry["phase"] == "flying")
    with linked.proxy.failing("deafen"):
        paused = linked.wait_until(lambda telemetry: telemetry["phase"] == "paused")
        assert paused["link_round_trip_s"] is None
    wait_for_link(linked)
    assert linked.command("resume")["accepted"] and linked.command("kill")["accepted"]
    codes = [event["code"] for event in linked.archived(flight_id)["events"]]
    assert codes.index("link_down") < codes.index("link_lost") < codes.index("resume")


def test_an_upload_that_breaks_off_leaves_the_old_mission(linked):
    linked.wait_until(lambda telemetry: "load" in telemetry["allowed"])
    old = linked.load(HOP).json()
    linked.proxy.cut_after(100_000)
    assert linked.load(HOVERING + f"# {'x' * 70}\n" * 3000).status_code == 504
    wait_for_link(linked)
    assert linked.vehicle()["telemetry"]["mission_hash"] == old["hash"]
    assert linked.get("/vehicles/sim-1/mission") == old


def test_stops_arrive_after_a_reconnect_over_a_slow_link_that_a_mission_fills(linked):
    proxy, large = linked.proxy, PATIENT + f"# {'x' * 997}\n" * 3900
    flight_id = linked.start(large)
    linked.wait_until(lambda telemetry: telemetry["phase"] == "flying")
    try:
        with proxy.failing("cut"):
            wait_for(lambda: not linked.vehicle()["connected"], "the loss to show")
            proxy.delay_s, proxy.bits_per_s = 2.0, 4e6
        linked.wait_until(lambda telemetry: True)
        with ThreadPoolExecutor() as pool:
            sent = []
            for name in ("resume", "land", "kill"):
                sent.append(pool.submit(linked.command, name))
                time.sleep(0.3)
            resume, land, kill = (each.result() for each in sent)
        assert "expired" in resume["reason"] and land["accepted"] and kill["accepted"]
        assert linked.wait_until(lambda each: each["link_round_trip_s"])["link_round_trip_s"] < 5
    finally:
        proxy.delay_s, proxy.bits_per_s = 0.0, float("inf")
    assert linked.get("/vehicles/sim-1/mission")["text"] == large
    linked.archived(flight_id)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux, to limit file sizes")
def test_with_a_full_disk_the_flight_goes_on_and_reaches_the_archive_whole(linked):
    pid = linked.agent.popen.pid
    before = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (200_000, before[1]))
    try:
        flight = linked.archived(linked.start(HOP))
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, before)
    assert "disk" in [alert["code"] for alert in linked.vehicle()["alerts"]]
    assert "disk" in [event["code"] for event in flight["events"]]
    assert flight["summary"]["outcome"] == "completed"
    assert "onboard record ends early" in flight["summary"]["warnings"][-1]
    record, table = onboard(linked, flight["id"]), archived_table(linked, flight["id"])
    assert 0 < record.count() < table.num_rows == round(flight["summary"]["duration_s"] * 400)
    np.testing.assert_allclose(np.diff(table["t"]), 1 / 400, atol=1e-9)
    kept = record.read(0, record.count())
    np.testing.assert_array_equal(np.column_stack(table.columns)[: len(kept)], kept)
