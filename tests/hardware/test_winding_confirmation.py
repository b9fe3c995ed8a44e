"""The cable winding is confirmed through the server, for an agent with emulated hardware."""

import numpy as np
import pytest

import morphquad
from morphquad_agent.vehicles.servos import registers as reg
from support.processes import HOVERING, wait_for
from support.real_vehicle import onboard_vehicle


def test_a_script_corrects_and_confirms_the_winding_that_it_saw(server, tmp_path):
    station = morphquad.Station(server.url, server.token)
    with onboard_vehicle(server, tmp_path) as (world, operator):
        operator.load(HOVERING)
        with station.control(operator.name) as vehicle:
            earlier = wait_for(vehicle.winding, "the winding")
            assert not earlier.confirmed and vehicle.can("confirm_winding")
            assert "count of turns" in operator.arm()

            world.servos.power_cycle()
            wait_for(lambda: vehicle.winding().count_id != earlier.count_id, "a new count")
            wait_for(lambda: world.servos.servos[8][reg.WATCHDOG], "the last servo's set-up")
            with pytest.raises(morphquad.StationError, match="has changed since"):
                vehicle.confirm_winding(earlier)
            seen = vehicle.winding()
            for wrong, words in (({"gamma": 1}, "not an axis"), ({"beta1": 0.5}, "added_turns")):
                with pytest.raises(morphquad.StationError, match=words):
                    vehicle.confirm_winding(seen, wrong)
            with pytest.raises(morphquad.StationError, match=r"alpha1 at \+14"):
                vehicle.confirm_winding(seen, {"alpha1": 4})

            vehicle.confirm_winding(seen, {"beta2": -1})
            assert vehicle.winding().confirmed and not vehicle.can("confirm_winding")
            seen = vehicle.winding()
            assert seen.angles_deg["beta2"] == pytest.approx(-360, abs=1)
            operator.wait_until_ready()
            assert operator.arm() is None
            # The emulated cable was straight, so unwinding it by the correction winds it up.
            wound = [[0, 0, 0, 0], [0, 360, 0, 0]]
            wait_for(
                lambda: np.allclose(np.degrees(world.servos.angles_rad()), wound, atol=45),
                "the gimbal to turn",
            )
            assert vehicle.winding() is None
            with pytest.raises(morphquad.StationError, match="until the vehicle is disarmed"):
                vehicle.confirm_winding(seen)
            vehicle.command("kill")

    trail = server.get("/audit", vehicle=operator.name)
    confirmations = [each for each in trail if each["action"] == "confirm_winding"]
    assert [each["result"] for each in confirmations] == ["refused", "accepted"] + ["refused"] * 2
    assert confirmations[1]["details"]["added_turns"] == [0, 0, 0, 0, 0, -1, 0, 0]
