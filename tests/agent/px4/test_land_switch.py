import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from support.scripted_px4 import PARAMETERS, Bench

STICKS = [1500] * 4


def with_switch(mode, parameters=None, pulse=1900, **switch):
    bench = Bench(mode, parameters, land_switch={"channel": 5} | switch)
    bench.px4.channels = [*STICKS, pulse] if pulse else None
    return bench.load()


@pytest.mark.parametrize("mode", ["reference", "onboard", "position"])
def test_it_lands_the_vehicle_in_every_mode(mode):
    bench = with_switch(mode).fly(0.7)
    bench.px4.channels[4] = 1000
    assert "switch was set to land" in bench.until(Phase.LANDING, 0.15).said


def test_flipping_it_back_does_not_end_the_landing():
    bench = with_switch("reference", pulse=1000, above_us=1700).fly(4)
    bench.px4.channels[4] = 2000
    bench.until(Phase.LANDING, 0.15).px4.channels[4] = 1000
    assert bench.until(Phase.DISARMED).autopilot.report.outcome == "aborted"


def test_it_disarms_a_vehicle_that_has_not_started():
    bench = with_switch("reference").arm()
    bench.px4.channels[4] = 1000
    assert not bench.until(Phase.DISARMED, 1).px4.armed


@pytest.mark.parametrize("channels", [None, [*STICKS, 0], STICKS])
def test_losing_rc_warns_and_does_not_land(channels):
    bench = with_switch("reference").fly(4)
    bench.px4.channels = channels
    assert "RC is lost" in bench.wait(2).said and bench.autopilot.phase is Phase.FLYING


@pytest.mark.parametrize(
    ("changes", "pulse", "words"),
    [
        ({}, 1000, "set to land, at 1000 µs"),
        ({}, None, "nothing on RC channel 5"),
        ({"RC_MAP_KILL_SW": 5}, 1900, "RC_MAP_KILL_SW is 5"),
    ],
)
def test_it_must_be_ready_before_arming(changes, pulse, words):
    with pytest.raises(Refused, match=words):
        with_switch("reference", PARAMETERS["reference"] | changes, pulse).autopilot.arm()
