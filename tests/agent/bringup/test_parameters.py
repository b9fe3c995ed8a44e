"""Changing PX4's parameters from the bench, and the files that hold them."""

from contextlib import suppress
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from morphquad_agent.bringup.dialogue import Stopped
from morphquad_agent.bringup.parameter_changes import fix_parameters, load_parameters
from morphquad_agent.bringup.parameter_file import format_parameters, read_parameters
from morphquad_agent.vehicles.real.config import load_vehicle_config
from morphquad_missions.errors import MissionError
from support.emulated_px4 import BOARD

SAVED = (
    "# Onboard parameters\n1\t1\tCOM_OF_LOSS_T\t0.200000002980232239\t9\n1\t1\tGF_ACTION\t2\t6\n"
)


def operator(answer):
    said = []
    return SimpleNamespace(said=said, say=said.append, ask=lambda _: answer)


def test_wrong_ones_are_shown_saved_set_and_put_back(px4, vehicle, tmp_path):
    wrong = {
        "COM_OF_LOSS_T": 1.0,
        "COM_RCL_EXCEPT": 1,
        "PWM_MAIN_FUNC2": 102,
        "PWM_MAIN_FAIL1": 1300,
    }
    px4.parameters |= BOARD | wrong
    before, config, backups = dict(px4.parameters), load_vehicle_config(vehicle), tmp_path / "old"
    with pytest.raises(Stopped, match="Nothing was changed"):
        fix_parameters(config, backups, unwilling := operator("n"), ask=True)
    assert "COM_OF_LOSS_T     1 -> 0.2" in "\n".join(unwilling.said) and not px4.parameter_writes

    fix_parameters(config, backups, operator("y"), ask=True)
    assert {name: value for name, value in px4.parameters.items() if value != before[name]} == {
        "COM_OF_LOSS_T": pytest.approx(0.2),
        "COM_RCL_EXCEPT": 5,
        "PWM_MAIN_FUNC2": 302,
        "PWM_MAIN_FAIL1": -1,
        **{f"PWM_MAIN_MIN{pin}": 1000 for pin in (1, 2, 3, 4)},
    }
    [saved] = tmp_path.glob("old-*.params")
    load_parameters(config, read_parameters(saved), backups, operator(""), ask=False)
    assert px4.parameters == before and len(list(tmp_path.glob("old-*.params"))) == 2


@pytest.mark.parametrize(
    ("fault", "words"),
    [("armed", "PX4 is armed"), ("authors", "authors' firmware"), ("disk", "cannot be saved")],
)
def test_nothing_is_set_where_that_would_be_unsafe(px4, vehicle, tmp_path, fault, words):
    px4.parameters |= {"COM_OF_LOSS_T": 1.0} | ({"L1AD_ACTIVE": 0} if fault == "authors" else {})
    px4.armed = fault == "armed"
    backups = tmp_path / ("absent/old" if fault == "disk" else "old")
    with pytest.raises(Stopped, match=words):
        fix_parameters(load_vehicle_config(vehicle), backups, operator("y"), ask=False)
    assert not px4.parameter_writes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_the_same_as_windows_saves_it(tmp_path, encoding):
    (path := tmp_path / "a.params").write_text(SAVED, encoding, newline="\r\n")
    assert read_parameters(path) == {"COM_OF_LOSS_T": pytest.approx(0.2), "GF_ACTION": 2}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 1 MPC_XY_P 0,95 9", "'0,95', is not a number"),
        ("1 1 COM_RCL_EXCEPT 4.5 6", "is a 32-bit integer"),
        ("1 1 GF_ACTION 0 6", "another value earlier"),
        ("GF_ACTION,0", "not a parameter's line"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, words):
    (path := tmp_path / "a.params").write_text(SAVED + line)
    with pytest.raises(MissionError, match=f"a.params: line 4: .*{words}"):
        read_parameters(path)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(0, len(SAVED)), st.binary(max_size=6) | st.text("01.e-_n #\t\n").map(str.encode))
def test_a_damaged_file_is_refused_or_survives_being_saved_again(tmp_path_factory, place, junk):
    path = tmp_path_factory.getbasetemp() / "fuzzed.params"
    path.write_bytes(SAVED.encode()[:place] + junk + SAVED.encode()[place:])
    values = None
    with suppress(MissionError):
        values = read_parameters(path)
    if values:
        path.write_text(format_parameters(values, 1, "Again."))
        assert read_parameters(path) == pytest.approx(values)
