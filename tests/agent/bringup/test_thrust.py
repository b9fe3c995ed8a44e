"""From a thrust stand's table to a throttle."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

from morphquad_agent.bringup.thrust_fit import fit_curve
from morphquad_agent.bringup.thrust_table import read_readings
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve
from morphquad_missions.errors import MissionError

U = np.linspace(0.2, 0.9, 15)
T = -2.87 + 16.3 * U + 20.6 * U**2


def table(header, row):
    return "\n".join([header, *map(row, U, T)]) + "\n"


def read(tmp_path, text, pwm=None, encoding="utf-8"):
    (tmp_path / "stand.csv").write_text(text, encoding=encoding)
    return read_readings(tmp_path / "stand.csv", pwm)


def test_the_fit_is_numpys_and_leaves_out_a_stopped_rotor():
    noisy = T + np.random.default_rng(0).normal(0, 0.1, len(T))
    fit = fit_curve(np.r_[0, 0.05, 0.1, U], np.r_[0, 0.01, -0.01, noisy])
    reference = np.polyfit(U, noisy, 2)
    assert fit.curve.coefficients_n == pytest.approx(reference[::-1], abs=1e-4)
    assert fit.rms_n == pytest.approx(np.std(np.polyval(reference, U) - noisy), abs=1e-4)
    assert (fit.readings, fit.curve.min_throttle, fit.curve.max_throttle) == (15, 0.2, 0.9)


@pytest.mark.parametrize(
    ("throttle", "thrust", "cause"),
    [
        (U[::4], T[::4], "too short"),
        (U[:7], T[:7], "too short"),
        (U[:0], T[:0], "too short"),
        (U, -T, "not positive"),
        (U, T[::-1], "does not rise"),
        (U, np.where(U > 0.8, 20, T), "does not rise: it is 20.00 N"),
        (U, 25 - 60 * (U - 0.8) ** 2, "best curve does not rise"),
        (np.r_[U, U], np.r_[T, 0.6 * T], "RMS"),
    ],
)
def test_an_unfit_curve_is_refused(throttle, thrust, cause):
    with pytest.raises(MissionError, match=cause):
        fit_curve(throttle, thrust)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table("throttle,thrust_n", lambda u, t: f"{u},{t}"), "utf-8"),
        (table("# bench 2\n# throttle thrust[N]", lambda u, t: f"{u} {t}"), "utf-8"),
        (table("Force (kgf)\tThrottle %", lambda u, t: f"{t / 9.80665}\t{100 * u}"), "utf-16"),
        (
            table("Prüfstand\n\nThrottle;Thrust (N)", lambda u, t: f"{u};{t}".replace(".", ",")),
            "cp1252",
        ),
        (
            table(
                "Time (s),ESC signal (µs),Thrust (gf),Voltage (V),",
                lambda u, t: f"1.5,{1000 + 1000 * u},{t / 0.00980665},16.1,",
            ),
            "utf-8-sig",
        ),
    ],
    ids=["plain", "commented", "kgf", "decimal commas", "pulse widths"],
)
def test_tables_as_stands_and_spreadsheets_save_them(tmp_path, text, encoding):
    readings = read(tmp_path, text, (1000, 2000) if "ESC" in text else None, encoding)
    assert readings.throttle == pytest.approx(U)
    assert readings.thrust_n == pytest.approx(T)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("throttle,thrust\n0.2,1\n", "no known unit"),
        ("pwm,thrust (N)\n1200,1\n", "--pwm"),
        ("0.2,1\n0.3,2\n", "no column is headed throttle"),
        ("u,thrust (N),force (N)\n0.2,1,1\n", "Rename one"),
        ("u,thrust (N)\n0.2,1\n0.3,2\n40,3\n", "line 4: this throttle is outside 0 to 1"),
        ("u,thrust (N)\n0.2,1\n0.3,lots\n", "line 3: .*lots"),
        ("u,thrust (N)\nidle,1\n0.3,2\n", "line 2: .*idle"),
        ("", "no rows"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, text, cause):
    with pytest.raises(MissionError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize("abc", [(-2.87, 16.3, 20.6), (0, 30, 0), (1, -4, 30), (0, 40, -10)])
def test_the_throttle_inverts_the_curve_and_stays_in_its_range(abc):
    curve = ThrustCurve(coefficients_n=abc, min_throttle=0.2, max_throttle=0.9)
    assert [curve.throttle(t) for t in np.polyval(abc[::-1], U)] == pytest.approx(U)
    asked = (math.nan, -1, 0, 0.01, math.inf)
    assert [curve.throttle(newtons) for newtons in asked] == [0, 0, 0, 0.2, 0.9]


def test_a_typed_curve_must_rise_too():
    with pytest.raises(ValidationError, match="must rise"):
        ThrustCurve(coefficients_n=(0, 40, -30), min_throttle=0.2, max_throttle=0.9)
