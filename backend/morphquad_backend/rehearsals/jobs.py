"""The parts of a rehearsal that run in worker processes."""

import math
from pathlib import Path

from morphquad_agent.airframe import Airframe
from morphquad_agent.metrics import Summary
from morphquad_agent.recorder import FlightHeader, VehicleInfo
from morphquad_agent.trace import COLUMNS
from morphquad_agent.version import software_version
from morphquad_backend.archive.samples import ROW_GROUP, write_parquet
from morphquad_backend.errors import BadRequest, StationError
from morphquad_backend.library.planning import plan_text
from morphquad_backend.models.rehearsals import Rehearsal, RehearsalWind
from morphquad_backend.workers.worker import report_progress
from morphquad_missions.disturbances import Wind
from morphquad_missions.reader import parse_mission

# About three full batteries. The trace is held in memory, at about 14 MB a minute.
MAX_DURATION_S = 900
_PROFILE, _SEED, _RATE_HZ = "default", 0, 400
_WIND_RADIUS_M, _WIND_RAMP_S = 5.0, 2.0


def admit(text: str, airframe: Airframe) -> str:
    """The mission's name, if it can be rehearsed."""
    mission, plan = plan_text(text, airframe)
    if plan.duration > MAX_DURATION_S:
        raise BadRequest(
            f"the mission lasts {plan.duration:.0f} s, and a rehearsal may last {MAX_DURATION_S} s;"
            " use `morphquad simulate`"
        )
    return mission.name


def rehearse(rehearsal: Rehearsal, text: str, airframe: Airframe, path: Path) -> Summary:
    """Writes the predicted flight to `path`, in the archive's format."""
    from morphquad_agent.simulation import simulate  # Only this worker needs MuJoCo.

    report_progress(0.0)
    mission = parse_mission(text)
    if rehearsal.wind:
        disturbances = [*mission.disturbances, _as_disturbance(rehearsal.wind)]
        mission = mission.model_copy(update={"disturbances": disturbances})
    flight = simulate(mission, airframe, _PROFILE, _SEED, _RATE_HZ, report_progress)
    header = FlightHeader(
        id=rehearsal.id,
        started_at=rehearsal.created_at,
        vehicle=VehicleInfo(
            name="rehearsal",
            simulated=True,
            airframe=airframe.model_dump(mode="json", by_alias=True),
            profile=_PROFILE,
            seed=_SEED,
            rate_hz=_RATE_HZ,
            software_version=software_version(),
        ),
        mission_name=mission.name,
        mission_text=text,
        columns=COLUMNS,
    )
    chunks = (flight.trace[row : row + ROW_GROUP] for row in range(0, len(flight.trace), ROW_GROUP))
    try:
        write_parquet(path, header, chunks, flight.summary)
    except OSError as error:
        raise StationError(f"cannot keep the rehearsal: {error.strerror or error}") from None
    return flight.summary


def _as_disturbance(wind: RehearsalWind) -> Wind:
    yaw = math.radians(wind.toward_deg)
    direction = (math.cos(yaw), math.sin(yaw), 0.0)
    return Wind(speed=wind.speed_m_s, direction=direction, radius=_WIND_RADIUS_M, ramp=_WIND_RAMP_S)
