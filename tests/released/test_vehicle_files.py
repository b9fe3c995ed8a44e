"""What a release kept on the vehicle must open in every later one."""

import math
import zipfile
from contextlib import closing

import numpy as np
import pytest

from morphquad_agent.logbook import Logbook
from morphquad_agent.recorder import by_name
from morphquad_agent.vehicles.real.config import load_vehicle_config
from morphquad_agent.vehicles.servos import winding
from morphquad_agent.vehicles.servos.turn_count import TurnCount
from support.releases import assert_holds, each_release, stored_json


@each_release
def test_its_vehicle_file_and_thrust_curve_keep_their_meaning(release):
    config = load_vehicle_config(release / "vehicle.yaml")
    assert (config.mode, config.system_id, config.loop_rate_hz) == ("onboard", 3, 200)
    addresses = [config.link, config.peer, config.vio]
    assert addresses == [f"udp:127.0.0.1:{port}" for port in (14540, 14580, 14600)]
    assert config.airframe == str(release / "airframe.yaml")
    assert config.origin_m == (1, 2, 0.15) and config.height_from_floor
    assert (config.servos.port, config.servos.baud) == ("/dev/ttyUSB1", 2_000_000)
    mounts = [(servo.id, servo.zero, servo.direction) for servo in config.servos.servos]
    assert mounts == [(n, 100 * n, -1 if n in (3, 6) else 1) for n in range(1, 9)]
    # It was fitted to −1 + 10·u + 25·u², from 20 % to full throttle.
    throttles = [config.thrust_curve.throttle(newtons) for newtons in (0.1, 10.25, 50)]
    assert throttles == pytest.approx([0.2, 0.5, 1])


@each_release
def test_its_winding_is_recalled_and_its_confirmation_taken(release):
    servos, path = load_vehicle_config(release / "vehicle.yaml").servos, release / "winding.json"
    counts = np.array([612.0, *range(200, 900, 100)])
    count = TurnCount.recover(servos, counts, winding.load(path, winding.Winding), True)
    assert count.confirmed
    assert np.degrees(count.angles(counts)) == pytest.approx([405, 0, -720, 0, 0, 0, 0, 0])

    given = winding.load(winding.confirmation_file(path), winding.Confirmation)
    assert given.count_id == count.id
    corrected = count.confirm(given.added_turns, counts, 3 * math.tau)
    assert np.degrees(corrected.angles(counts))[:3] == pytest.approx([405, -360, -720])


@each_release
def test_its_flights_that_never_reached_a_server_are_ready_to_upload(release, tmp_path):
    zipfile.ZipFile(release / "logbook.zip").extractall(tmp_path)
    flight = stored_json(release, "flight.json")
    with closing(Logbook(tmp_path)) as logbook:
        finished, interrupted = logbook.pending()
    assert_holds(finished.summary.model_dump(mode="json"), flight["summary"])
    assert interrupted.summary.outcome == "aborted"
    assert interrupted.summary.position_rmse_m == pytest.approx(finished.summary.position_rmse_m)
    for entry in (finished, interrupted):
        assert entry.header.mission_text == flight["mission_text"]
        times = by_name(entry.read(0, 1000), entry.header.columns)["t"]
        assert times == pytest.approx(np.arange(flight["samples"]) / 400)
        assert [(event.t, event.kind, event.level, event.code) for event in entry.events] == [
            (0, "command", "info", "start"),
            (0.05, "link", "warning", "link_down"),
        ]
