"""An agent that finds its vehicle already in the air."""

import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from support.scripted_px4 import ARM, HOLD, OFFBOARD, POSITION, POSITION_TARGET, Bench

CRITICAL, ACTIVE, LAND_MODE = 5, 4, 0x6040000


def restarted(mode, px4_mode=HOLD, status=CRITICAL, **fields):
    px4 = Bench(mode).load().fly(4).px4
    px4.mode, px4.status = px4_mode, status
    px4.heard.clear()
    return Bench(mode, px4=px4, **fields)


@pytest.mark.parametrize("mode", ["reference", "position"])
@pytest.mark.parametrize("height_from_floor", [False, True])
def test_it_takes_over_where_the_vehicle_is_and_lands_it(mode, height_from_floor):
    bench = restarted(mode, height_from_floor=height_from_floor).until(Phase.HOLDING, 5)
    for target in bench.px4.heard[POSITION_TARGET]:
        assert (target.z, target.vz, target.afz) == pytest.approx((-1, 0, 0), abs=1e-3)
    assert not bench.px4.heard[ARM]
    bench.autopilot.land()
    report = bench.until(Phase.DISARMED).autopilot.report
    assert report.outcome == "aborted" and "took over in the air" in report.warnings[0]
    assert bench.px4.position[2] == pytest.approx(-0.15, abs=0.01) and not bench.px4.armed


@pytest.mark.parametrize(
    ("mode", "px4_mode", "status"),
    [
        ("reference", OFFBOARD, ACTIVE),
        ("position", POSITION, ACTIVE),
        ("position", POSITION, CRITICAL),
        ("position", LAND_MODE, CRITICAL),
    ],
)
def test_it_never_takes_a_vehicle_from_whoever_flies_it(mode, px4_mode, status):
    bench = restarted(mode, px4_mode, status).wait(5)
    assert bench.autopilot.allowed() == ("kill",) and bench.setpoints == 0
    with pytest.raises(Refused, match="someone else flies"):
        bench.autopilot.land()


def test_after_the_pilots_mode_switch_the_authors_firmware_can_still_be_landed():
    bench = Bench("reference").load().fly(4)
    bench.px4.mode = POSITION
    bench.until(Phase.WATCHING).wait(1).autopilot.land()
    assert not bench.until(Phase.LANDING, 2).until(Phase.DISARMED).px4.armed


def test_a_takeover_that_px4_refuses_is_tried_again():
    bench = restarted("reference")
    bench.px4.refuses_offboard = True
    assert bench.wait(14).autopilot.phase is Phase.WATCHING and bench.px4.armed
    bench.px4.refuses_offboard = False
    bench.until(Phase.HOLDING, 2)
