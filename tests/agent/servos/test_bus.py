"""The bus, through the real SDK, against servos emulated on a pseudo-terminal."""

import math
import sys
import time
from contextlib import closing

import numpy as np
import pytest
from pydantic import ValidationError

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.bus import ServoBus
from morphquad_agent.vehicles.servos.config import ServoConfig, ServoError
from morphquad_agent.vehicles.servos.emulator import EmulatedServos
from morphquad_agent.vehicles.servos.packets import status_packet, take_instructions
from morphquad_agent.vehicles.servos.wire import NoAnswer, PortInUse, Wire
from support.servos import RANGE, angles, near, running_bus, until

QUARTER = np.full(4, math.pi / 2)


def fault_of(config, winding_file):
    bus = ServoBus(config, RANGE, winding_file)
    waiting = bus.fault
    bus.start()
    try:
        until(lambda: bus.fault != waiting)
        assert bus.checklist()[0].grade == "blocked"
        return bus.fault
    finally:
        bus.stop()


def test_the_emulator_frames_packets_as_the_protocol_manual_shows():
    ping = bytes.fromhex("FFFFFD00 01 0300 01 194E")
    damaged = ping[:-1] + b"\0"
    assert list(take_instructions(bytearray(b"\x07" + damaged + ping))) == [(1, 1, b"")]
    answer = bytes.fromhex("FFFFFD00 01 0700 55 00 060426 655D")
    assert status_packet(1, 0, bytes.fromhex("060426")) == answer


def test_starting_sets_extended_mode_and_the_watchdog_and_moves_nothing(servos, winding_file):
    servos.set_angles_rad(np.full((2, 4), 0.7))
    with running_bus(servos, winding_file, confirm=False):
        assert near(servos.goals_rad(), 0.7)
    for servo in servos.servos.values():
        assert [servo.read(address, 1)[0] for address in (9, 11, 64, 98)] == [0, 4, 1, 25]


def test_goals_use_each_zero_and_direction_and_may_be_negative(servos, bus):
    bus.command(-QUARTER, 5 * QUARTER)
    expected = [500 - 1024, 1000 + 1024, 1500 - 1024, 2000 + 1024]
    expected += [2500 + 5120, 3000 - 5120, 3500 + 5120, 4000 - 5120]
    until(lambda: [servo[reg.GOAL] for servo in servos.servos.values()] == expected)


def test_negative_positions_are_read_as_negative(servos, bus):
    servos.set_angles_rad([-9 * QUARTER, 9 * QUARTER])
    until(lambda: near(angles(bus), [-9 * QUARTER, 9 * QUARTER]))
    assert servos.servos[1][reg.POSITION] == 500 - 9 * 1024
    servos.set_angles_rad(np.zeros((2, 4)))


def test_goals_stop_at_the_end_of_the_cable_and_nan_is_dropped(servos, bus):
    bus.command(np.full(4, 40.0), np.full(4, -1e30))
    bus.command(np.full(4, math.nan), QUARTER)
    until(lambda: near(np.degrees(servos.goals_rad()), [[1080] * 4, [-1080] * 4]))


def test_a_silent_servo_keeps_its_angle_ages_and_is_named(servos, bus):
    servos.set_angles_rad(np.full((2, 4), 1.0))
    until(lambda: near(angles(bus), 1.0))
    servos.silence(3)
    until(lambda: bus.fault)
    assert bus.fault == "Servo 3 (alpha3) does not answer."
    servos.set_angles_rad(np.full((2, 4), 1.5))
    until(lambda: near(angles(bus), [[1.5, 1.5, 1.0, 1.5], [1.5] * 4]))
    assert bus.read()[2] > 0.2
    servos.silence(3, False)
    until(lambda: bus.fault is None and near(angles(bus), 1.5))
    assert bus.winding_confirmed


def test_waiting_for_a_silent_servo_sleeps_instead_of_spinning(servos, monkeypatch):
    servos.silence(1)
    with closing(Wire(servos.port, 1_000_000)) as wire:
        looks, look = [], wire._port.readPort
        monkeypatch.setattr(wire._port, "readPort", lambda n: looks.append(n) or look(n))
        assert wire.sync_read(reg.POSITION, [1, 2]) == {}
        assert len(looks) == 1
        with pytest.raises(NoAnswer):
            wire.read(1, reg.POSITION)


def test_a_hardware_error_is_a_fault_with_its_cause(servos, bus):
    servos.fail(6, 0b100100)
    until(lambda: bus.fault)
    assert "Servo 6 (beta2) reports a hardware error: overheating, overload" in bus.fault


def test_a_tripped_watchdog_is_cleared_in_flight(servos, bus):
    servos.servos[2][reg.WATCHDOG] = reg.WATCHDOG_TRIPPED
    bus.command(QUARTER, QUARTER)
    until(lambda: near(servos.goals_rad(), math.pi / 2) and servos.servos[2][reg.WATCHDOG] == 25)


def test_the_watchdog_trips_without_the_agent_and_the_next_one_clears_it(servos, winding_file):
    with running_bus(servos, winding_file):
        pass
    until(lambda: all(servo[reg.WATCHDOG] == -1 for servo in servos.servos.values()))
    with closing(Wire(servos.port, 1_000_000)) as wire, pytest.raises(ServoError, match="range"):
        wire.write(1, reg.GOAL, 0)
    with running_bus(servos, winding_file, confirm=False) as bus:
        bus.command(QUARTER, QUARTER)
        until(lambda: near(servos.goals_rad(), math.pi / 2))


def test_angles_are_unknown_until_the_servos_answer(servos, winding_file):
    servos.silence(8)
    bus = ServoBus(servos.config(), RANGE, winding_file)
    bus.start()
    try:
        until(lambda: bus.fault == "Servo 8 does not answer.")
        assert np.isnan(angles(bus)).all() and math.isnan(bus.read()[2])
        with pytest.raises(ServoError, match="Servo 8"):
            bus.confirm_winding()
        servos.silence(8, False)
        until(lambda: bus.fault is None)
    finally:
        bus.stop()


def test_a_wrong_model_a_missing_port_and_a_missing_zero_are_faults(servos, winding_file):
    config = servos.config()
    servos.servos[2][reg.MODEL] = 1060
    assert "(alpha2) is model 1060" in fault_of(config, winding_file)
    absent = config.model_copy(update={"port": str(winding_file.with_name("absent"))})
    assert "No such file" in fault_of(absent, winding_file)
    assert "morphquad setup" in fault_of(ServoConfig(port=servos.port), winding_file)


def test_an_unplugged_adapter_is_a_fault(winding_file):
    with EmulatedServos() as servos, running_bus(servos, winding_file) as bus:
        servos.stop()
        until(lambda: "Cannot use the servo port" in (bus.fault or ""))
        time.sleep(0.02)
        assert bus.read()[2] >= 0.02


def test_a_second_program_is_kept_off_the_bus(servos, bus):
    with pytest.raises(PortInUse):
        Wire(servos.port, 1_000_000)


def test_without_the_sdk_the_extra_is_named(servos, winding_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "dynamixel_sdk", None)
    with pytest.raises(ServoError, match=r"morphquad\[hardware\]"):
        ServoBus(servos.config(), RANGE, winding_file).start()


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"baud": 921600}, "cannot run at"), ({"alpha": [{"id": n} for n in (1, 2, 3, 5)]}, "id 5")],
)
def test_an_impossible_bus_is_refused(given, cause):
    with pytest.raises(ValidationError, match=cause):
        ServoConfig(**given)


def gains_of(servos):
    return [[servo[gain] for gain in reg.GAINS] for servo in servos.servos.values()]


def test_the_authors_gains_are_set_at_the_start_and_again_after_a_power_cut(servos, bus):
    authors = [[2000, 100, 600]] * 4 + [[1000, 75, 0]] * 4
    assert gains_of(servos) == authors
    servos.power_cycle()
    until(lambda: all(servo[reg.TORQUE] for servo in servos.servos.values()))
    assert gains_of(servos) == authors


def test_the_files_gains_reach_servos_that_the_authors_firmware_left_quiet(winding_file):
    with EmulatedServos(ServoConfig(beta_gains={"p": 900, "i": 0, "d": 7})) as servos:
        for servo in servos.servos.values():
            servo[reg.STATUS_RETURN] = reg.ANSWERS_READS
        with running_bus(servos, winding_file):
            assert gains_of(servos)[3:5] == [[2000, 100, 600], [900, 0, 7]]


def test_a_gain_that_does_not_read_back_is_a_fault(servos, winding_file, monkeypatch):
    write = servos.servos[6].write

    def forgetful(address, data):
        return 0 if address == reg.I_GAIN.address else write(address, data)

    monkeypatch.setattr(servos.servos[6], "write", forgetful)
    fault = fault_of(servos.config(), winding_file)
    assert fault == "Servo 6 (beta2) was given the I gain 75, but reads back 0."
    assert not servos.servos[6][reg.TORQUE]


@pytest.mark.parametrize("wrong", [{"p": 0}, {"i": -1}, {"d": 16_384}, {"p": 1.5}])
def test_a_gain_that_no_servo_can_use_is_refused(wrong):
    with pytest.raises(ValidationError, match=f"alpha_gains.{next(iter(wrong))}"):
        ServoConfig(alpha_gains={"p": 1, "i": 0, "d": 0} | wrong)
