"""Real logs, against figures computed with pyulog, pymavlink and evo."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from morphquad_backend.archive.conversion import summarize
from morphquad_backend.logs.formats import read_log
from morphquad_backend.logs.reference import with_reference

LOGS = Path(__file__).parents[4] / "shared" / "data" / "logs"
pytestmark = pytest.mark.skipif(not LOGS.is_dir(), reason="the public test logs are not here")


def figure(text):
    """Right to its last digit."""
    digits = len(text.partition(".")[2])
    return None if text == "-" else approx(float(text), abs=0.5 * 10**-digits)


@pytest.mark.parametrize(
    "name, figures, warning",
    [
        ("sample_px4_events.ulg", "31.10 0.01437 0.02176 0.12852 0.2436", ""),
        ("battery_brownout.ulg", "76.00 0.07651 0.08176 0.03941 2.6889", ""),
        ("sample_log_small.ulg", "6.50 - - - 6.213", "dropped"),
        ("dronekit_flight.tlog", "1377 - - - -", "rebooted"),
        ("log171.bin", "242.5 0.302 0.358 2.564 10.40", ""),
        ("ardusub_small.BIN", "23.6 - - - 0.019", ""),
        ("nav2_turtlebot.mcap", "97 - - - -", "Not used: /amcl_pose"),
    ],
)
def test_the_published_figures_come_out(name, figures, warning):
    summary = summarize(read_log(LOGS / name))
    found = [summary.duration_s, *summary.position_rmse_m, summary.attitude_rmse_deg]
    assert found == [figure(text) for text in figures.split()]
    assert warning in " ".join(summary.warnings) and bool(warning) == bool(summary.warnings)


def test_a_reference_gives_evos_figures():
    pair = (read_log(LOGS / f"freiburg1_xyz-{name}.txt") for name in ("rgbdslam", "groundtruth"))
    summary = summarize(with_reference(*pair))
    found = [summary.duration_s, np.linalg.norm(summary.position_rmse_m), summary.attitude_rmse_deg]
    assert found == [figure(text) for text in ("26.56", "0.020079", "0.70169")]
