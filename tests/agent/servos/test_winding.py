"""The whole turns that a servo forgets."""

import json
import math
import time

import numpy as np
import pytest

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.bus import ServoBus
from morphquad_agent.vehicles.servos.config import ServoError
from morphquad_agent.vehicles.servos.emulator import EmulatedServos
from morphquad_agent.vehicles.servos.winding import Confirmation, confirmation_file, save
from support.servos import RANGE, angles, near, running_bus, until

WOUND = np.radians([[800, -800, 370, -1000], [10, 190, -190, 540]])


def winding_item(bus):
    return bus.checklist()[1]


def leave_wound(servos, winding_file):
    """The gimbals do not follow their goals, so stopping cannot unwind them."""
    with running_bus(servos, winding_file) as bus:
        servos.set_angles_rad(WOUND)
        until(lambda: near(angles(bus), WOUND))


def test_nothing_moves_or_arms_until_the_operator_confirms(servos, winding_file):
    with running_bus(servos, winding_file, confirm=False) as bus:
        bus.command(np.ones(4), np.ones(4))
        assert winding_item(bus).grade == "blocked"
        bus.confirm_winding()
        time.sleep(0.05)
        assert near(servos.goals_rad(), 0)
        assert winding_item(bus).grade == "ok"


def test_the_winding_outlives_a_power_cycle_but_must_be_confirmed(servos, winding_file):
    leave_wound(servos, winding_file)
    servos.power_cycle()
    servos.set_angles_rad(WOUND + 0.9)
    with running_bus(servos, winding_file, confirm=False) as bus:
        assert near(angles(bus), WOUND + 0.9)
        assert winding_item(bus).grade == "blocked"
        assert "alpha1 at +852°" in winding_item(bus).detail
        bus.confirm_winding()
        bus.command(np.zeros(4), np.zeros(4))
        until(lambda: near(servos.goals_rad(), 0))


def test_restarting_only_the_agent_needs_no_confirmation(servos, winding_file):
    leave_wound(servos, winding_file)
    with running_bus(servos, winding_file, confirm=False) as bus:
        assert near(angles(bus), WOUND)
        assert winding_item(bus).grade == "ok"


def test_restarting_the_agent_does_not_stand_for_a_confirmation(servos, winding_file):
    for _ in range(2):
        with running_bus(servos, winding_file, confirm=False) as bus:
            assert not bus.winding_confirmed


@pytest.mark.parametrize("wound", [WOUND, np.zeros((2, 4))])
def test_a_power_cut_while_running_is_a_fault_and_never_a_jump(servos, bus, wound):
    servos.set_angles_rad(wound)
    until(lambda: near(angles(bus), wound))
    servos.power_cycle()

    def holding_again():
        assert near(angles(bus), wound)
        return not bus.winding_confirmed and bus._fault is None

    until(holding_again)
    assert "lost its count of turns" in bus.fault
    assert all(servo[reg.TORQUE] for servo in servos.servos.values())
    bus.confirm_winding()
    assert bus.fault is None


def test_the_file_follows_the_gimbals_without_a_clean_stop(servos, bus, winding_file):
    servos.set_angles_rad(WOUND)
    until(lambda: json.loads(winding_file.read_text())["angles_deg"][0] > 799)
    assert json.loads(winding_file.read_text())["format"] == 1


def test_the_operator_corrects_whole_turns_within_the_range(servos, winding_file):
    truth = np.radians([[720, 0, 0, 0], [0, -360, 0, 0]])
    servos.set_angles_rad(truth)
    servos.power_cycle()
    with running_bus(servos, winding_file, confirm=False) as bus:
        assert near(angles(bus), 0)
        with pytest.raises(ServoError, match=r"alpha1 at \+1440°"):
            bus.confirm_winding([4, 0, 0, 0, 0, 0, 0, 0])
        bus.confirm_winding([2, 0, 0, 0, 0, -1, 0, 0])
        assert near(angles(bus), truth)


def test_a_confirmation_of_an_earlier_count_is_void(servos, winding_file):
    left = confirmation_file(winding_file)
    save(left, Confirmation(count_id="earlier", added_turns=[0] * 8))
    with running_bus(servos, winding_file, confirm=False) as bus:
        until(lambda: not left.exists())
        assert not bus.winding_confirmed


@pytest.mark.parametrize("spoil", [lambda t: t[:40], lambda t: t.replace(":1,", ":2,", 1)])
def test_a_damaged_or_newer_file_is_not_trusted(servos, winding_file, spoil):
    with running_bus(servos, winding_file):
        pass
    winding_file.write_text(spoil(winding_file.read_text()))
    with running_bus(servos, winding_file, confirm=False) as bus:
        assert winding_item(bus).grade == "blocked"


def test_a_winding_that_cannot_be_written_keeps_the_torque_off(servos, tmp_path):
    (tmp_path / "file").touch()
    bus = ServoBus(servos.config(), RANGE, tmp_path / "file" / "winding.json")
    bus.start()
    try:
        until(lambda: "cannot be remembered" in bus.fault)
        assert not any(servo[reg.TORQUE] for servo in servos.servos.values())
    finally:
        bus.stop()


def test_stopping_unwinds_the_cables(winding_file):
    with EmulatedServos() as servos:
        with running_bus(servos, winding_file) as bus:
            bus.command(np.full(4, 1.1 * math.pi), np.zeros(4))
            until(lambda: near(angles(bus)[0], 1.1 * math.pi))
        assert np.abs(servos.angles_rad()).max() < 0.06


def test_a_confirmation_holds_only_for_the_winding_that_was_seen(servos, winding_file):
    with running_bus(servos, winding_file, confirm=False) as bus:
        seen, turn = bus.winding(), [1] + [0] * 7
        servos.set_angles_rad(np.radians([[0] * 4, [0, 90, 0, 0]]))
        until(lambda: bus.winding().angles_deg[5] == 90)
        with pytest.raises(ServoError, match=r"beta2 has turned to \+90°"):
            bus.confirm_seen(seen.count_id, seen.angles_deg, turn)
        seen = bus.winding()
        bus.confirm_seen(seen.count_id, seen.angles_deg, turn)
        with pytest.raises(ServoError, match="has changed since"):
            bus.confirm_seen(seen.count_id, seen.angles_deg, turn)
        seen = bus.winding()
        with pytest.raises(ServoError, match="already confirmed"):
            bus.confirm_seen(seen.count_id, seen.angles_deg, turn)
        assert bus.winding().angles_deg[0] == 360
        until(lambda: json.loads(winding_file.read_text())["confirmed"])
        bus.stop(unwind=False)
