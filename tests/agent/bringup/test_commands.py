"""The bench commands, answered as an operator would."""

import math
import re
import sys

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.bringup import motor_order
from morphquad_agent.bringup.vehicle_file import update_vehicle_file
from morphquad_agent.vehicles.real.config import EXAMPLE, load_vehicle_config
from morphquad_agent.vehicles.servos import registers as reg
from morphquad_backend import cli
from morphquad_backend.cli import bringup
from morphquad_missions.errors import MissionError
from support.servos import angles, near, running_bus, until


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Gives the exit status and all that was printed. `answer` is called with each question."""
    monkeypatch.setenv("MORPHQUAD_DATA", str(tmp_path))
    monkeypatch.setattr(motor_order, "_SPIN_S", 0.01)

    def command(*arguments, answer=None):
        monkeypatch.setattr(sys, "argv", ["morphquad", *map(str, arguments)])
        monkeypatch.setattr(bringup.Terminal, "ask", lambda _, question: answer(question))
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, "".join(capsys.readouterr())

    return command


def comments(path):
    return re.findall("#.*", path.read_text(encoding="utf-8"))


def set_up(vehicle, servos):
    mounting = servos.config().model_dump(mode="json", include={"alpha", "beta"})
    update_vehicle_file(vehicle, {"servos": mounting})


class Hands:
    """Does as it is told, after any `slips`, and judges the gimbals by their true angles."""

    def __init__(self, servos, slips=(), rotors="1234"):
        self.servos, self.slips, self.rotors = servos, list(slips), iter(rotors)

    def __call__(self, question):
        axis = 0 if "the nose" in question else 1
        if "propellers" in question:
            return " Propellers off"
        if lean := re.search(r"lean the thrust of rotor (\d)", question):
            degrees = np.zeros((2, 4))
            degrees[axis, int(lean[1]) - 1] = 40
            self.place(np.radians(self.slips.pop(0) if self.slips else degrees))
        elif "Does the thrust" in question:
            wanted = np.zeros((2, 4))
            wanted[axis] = 0 if "straight up" in question else math.radians(20)
            until(lambda: near(self.servos.angles_rad(), self.servos.goals_rad()))
            return "y" if near(self.servos.angles_rad(), wanted) else "n"
        elif "which rotor" in question:
            return next(self.rotors)
        return "y"

    def place(self, radians):
        for mount, angle in zip(self.servos.config().servos, radians.ravel(), strict=True):
            servo = self.servos.servos[mount.id]
            assert not servo[reg.TORQUE]
            servo.shaft = mount.zero + mount.direction * angle / math.tau * 4096


def test_setup_finds_the_true_mounting_and_keeps_the_comments(run, vehicle, servos, px4):
    servos.servos[6][reg.BAUD] = 1
    vehicle.chmod(0o640)
    before, slips = comments(vehicle), [np.zeros(8), np.full(8, 30), np.eye(8)[0] * 170]
    status, said = run("setup", "--vehicle", vehicle, answer=Hands(servos, slips))
    assert status == 0, said
    assert "--restore-baud" in said
    assert said.count("Try again") == 3 and "The motor order is right" in said
    assert load_vehicle_config(vehicle).servos == servos.config()
    assert comments(vehicle) == before and vehicle.stat().st_mode & 0o777 == 0o640
    assert [function for function, _, _ in px4.tests] == [1301, 1302, 1303, 1304]
    assert all(value == pytest.approx(-0.7) and seconds > 0 for _, value, seconds in px4.tests)
    assert run("winding", "--vehicle", vehicle)[0] == 0


def test_a_rotor_leaned_the_wrong_way_is_caught_and_nothing_is_saved(run, vehicle, servos):
    before = vehicle.read_text()
    status, said = run("setup", "--vehicle", vehicle, answer=Hands(servos, [np.eye(8)[0] * -40]))
    assert (status, vehicle.read_text()) == (1, before), said


def test_nothing_moves_until_the_propellers_are_off(run, vehicle, servos, px4):
    status, said = run("setup", "--vehicle", vehicle, answer=lambda _: "y")
    assert status == 1 and "propellers" in said
    assert not px4.heard and servos.servos[1][reg.OPERATING_MODE] == 3


@pytest.mark.parametrize("mode", ["onboard", "reference"])
def test_the_authors_baud_rate_is_restored_from_any_other(run, vehicle, servos, tmp_path, mode):
    update_vehicle_file(vehicle, {"mode": mode})
    with running_bus(servos, tmp_path / "winding.json"):
        assert "Another program" in run("setup", "--vehicle", vehicle, "--restore-baud")[1]
    servos.servos[2][reg.BAUD], servos.servos[2][reg.OPERATING_MODE] = 1, 3
    servos.servos[3][reg.BAUD] = 2
    servos.servos[4][reg.STATUS_RETURN] = reg.ANSWERS_READS
    before = vehicle.read_text()
    status, said = run("setup", "--vehicle", vehicle, "--restore-baud")
    assert (status, vehicle.read_text()) == (0, before) and "115200 baud" in said
    for servo in servos.servos.values():
        left = [servo[each] for each in (reg.BAUD, reg.OPERATING_MODE, reg.TORQUE, reg.WATCHDOG)]
        assert left == [2, 4, 0, 0]


def test_a_restore_that_cannot_be_done_says_why(run, vehicle, servos, monkeypatch):
    command = ("setup", "--vehicle", vehicle, "--restore-baud")
    servos.silence(5)
    status, said = run(*command)
    assert status == 1 and "servo 5 at any baud rate" in said and servos.servos[1][reg.BAUD] == 3
    servos.silence(5, False)
    monkeypatch.setattr(servos.servos[7], "write", lambda *_: 0)
    status, said = run(*command)
    assert status == 1 and "Servo 7 did not change to 115200" in said
    assert run(*command, "--no-servos")[0] == 2
    vehicle.write_text("format: 1\nmode: reference\n")
    status, said = run(*command)
    assert status == 2 and "no `servos` section" in said


def test_swapped_motors_get_the_functions_to_change(run, vehicle, servos):
    hands = Hands(servos, rotors=["2", "what", "again", "1", "3", "none"])
    status, said = run("setup", "--vehicle", vehicle, "--no-servos", answer=hands)
    assert status == 1
    for words in ("have 301 the function 302", "have 302 the function 301", "pins of rotor 4"):
        assert words in said


def test_no_motor_is_tested_while_armed_and_a_refusal_is_explained(run, vehicle, servos, px4):
    px4.armed = True
    status, said = run("setup", "--vehicle", vehicle, "--no-servos", answer=Hands(servos))
    assert (status, px4.tests) == (1, []) and "is armed" in said
    px4.armed, px4.test_result = False, mavlink.MAV_RESULT_DENIED
    assert "safety" in run("setup", "--vehicle", vehicle, "--no-servos", answer=Hands(servos))[1]


def test_the_winding_is_corrected_beside_a_running_agent(run, vehicle, servos, tmp_path):
    set_up(vehicle, servos)
    command = ("winding", "--vehicle", vehicle)
    path = tmp_path / "vehicles" / "morphquad" / "winding.json"
    with running_bus(servos, path, confirm=False) as bus:
        assert run(*command, answer=lambda _: "n")[0] == 1
        for wrong in ("alpha1=4", "gamma=1", "beta1=0.5"):
            assert run(*command, "--yes", "--add", wrong)[0] == 2
        assert "--name" in run(*command, "--yes", "--name", "other")[1]
        assert not bus.winding_confirmed
        status, said = run(*command, "--add", "beta2=-2", answer=lambda _: "y")
        assert status == 0 and "beta2    -720°" in said
        assert bus.winding_confirmed and near(angles(bus), [[0] * 4, [0, -2 * math.tau, 0, 0]])
        assert "already confirmed" in run(*command, "--yes", "--add", "beta2=2")[1]
        bus.stop(unwind=False)


def test_the_winding_is_confirmed_before_the_agent_starts(run, vehicle, servos, tmp_path):
    set_up(vehicle, servos)
    assert run("winding", "--vehicle", vehicle, "--yes")[0] == 0
    path = tmp_path / "vehicles" / "morphquad" / "winding.json"
    with running_bus(servos, path, confirm=False) as bus:
        assert bus.winding_confirmed


def test_the_doctor_reports_every_part_and_fails_on_a_wrong_parameter(run, vehicle, servos, px4):
    set_up(vehicle, servos)
    px4.parameters |= {"COM_OF_LOSS_T": 1.0, "PWM_MAIN_FUNC2": 102}
    status, said = run("doctor", "--vehicle", vehicle, "--seconds", 0.2)
    said = " ".join(said.split())
    assert status == 1
    for words in (
        "ok Link",
        "ok Firmware",
        "FAIL Parameters COM_OF_LOSS_T is 1. Mend: set it to 0.2",
        "FAIL Parameters PWM_MAIN_FUNC2 is 102. Mend: set it to 302",
        "FAIL Outputs No pin has function 302.",
        "of 250 Hz",
        "ok Servo ids",
        "FAIL Thrust curve",
        "Loop jitter At 250 Hz",
    ):
        assert words in said


def test_fit_thrust_saves_into_the_shipped_file_as_windows_would_keep_it(run, tmp_path):
    vehicle, table = tmp_path / "vehicle.yaml", tmp_path / "stand.csv"
    vehicle.write_text(EXAMPLE.read_text(encoding="utf-8"), "utf-16", newline="\r\n")
    for gain in (30, 40):
        rows = (f"{u},{gain * u * u / 1e4}" for u in range(20, 100, 10))
        table.write_text("\n".join(["throttle (%),thrust (N)", *rows]))
        assert run("fit-thrust", table, "--vehicle", vehicle)[0] == 0
        assert load_vehicle_config(vehicle).thrust_curve.coefficients_n == (0, 0, gain)
    assert comments(vehicle) == comments(EXAMPLE)
    table.write_text("throttle (%),thrust (N)\n20,1\n")
    status, said = run("fit-thrust", table)
    assert status == 2 and "stand.csv: the curve is too short" in said


def test_a_change_that_would_spoil_the_file_is_handed_back(vehicle):
    before = vehicle.read_text()
    with pytest.raises(MissionError, match=r"by hand:\n.*rate_hz: 9"):
        update_vehicle_file(vehicle, {"rate_hz": 9})
    assert vehicle.read_text() == before
