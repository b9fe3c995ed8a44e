"""What needs no server."""

from os import PathLike
from pathlib import Path

import pyarrow as pa

from morphquad._errors import public_errors
from morphquad._mission import Mission
from morphquad._results import Report, Simulation, report_of, summary_of
from morphquad_agent.airframe import Airframe, load_airframe
from morphquad_agent.checks.check import check_mission
from morphquad_agent.vehicles.sim.truth_file import load_truth
from morphquad_backend.library.planning import parsed


def check(mission: Mission, *, airframe: str | PathLike[str] | None = None) -> Report:
    """The pre-flight check. `airframe` is a file to use instead of the built-in one."""
    with public_errors(), parsed(mission.to_yaml()) as model:
        return report_of(check_mission(model, _airframe(airframe)))


def simulate(
    mission: Mission,
    *,
    profile: str = "default",
    seed: int = 0,
    airframe: str | PathLike[str] | None = None,
    truth: str | PathLike[str] | None = None,
    rate_hz: float = 400,
) -> Simulation:
    """Flies whatever the check says. The same seed gives the same result.

    `truth` is a file that says how the simulated aircraft and scene truly are, and `rate_hz` is
    the control loop's rate.
    """
    from morphquad_agent import simulation  # MuJoCo is slow to import.

    with public_errors():
        true_world = None if truth is None else load_truth(truth)
    with public_errors(), parsed(mission.to_yaml()) as model:
        flight = simulation.simulate(
            model, _airframe(airframe), profile, seed, rate_hz, truth=true_world
        )
    return Simulation(summary=summary_of(flight.summary), table=pa.table(flight.columns))


def _airframe(path: str | PathLike[str] | None) -> Airframe:
    return load_airframe(None if path is None else Path(path))
