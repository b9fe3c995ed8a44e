"""A flight's entry in the index, from what its log says of itself."""

from collections.abc import Sequence
from datetime import datetime

from morphquad_agent.metrics import Summary
from morphquad_agent.protocol.messages import FlightClosed, mission_hash
from morphquad_agent.recorder import FlightHeader
from morphquad_backend.api.models.flights import Flight
from morphquad_backend.api.models.plans import PlanView
from morphquad_backend.archive.thinning import channel_names


def describe(header: FlightHeader, closed: FlightClosed, plan: PlanView | None) -> Flight:
    return Flight(
        id=header.id,
        vehicle_id=header.vehicle.name,
        mission_name=header.mission_name,
        mission_hash=mission_hash(header.mission_text),
        mission_text=header.mission_text,
        started_at=header.started_at,
        samples=closed.rows,
        summary=closed.summary,
        channels=channel_names(header.columns),
        plan=plan,
        events=sorted(closed.events, key=lambda event: event.t),
        **header.vehicle.model_dump(exclude={"name"}),
    )


def describe_foreign(
    name: str, started_at: datetime, columns: Sequence[str], count: int, summary: Summary
) -> Flight:
    return Flight(
        id="",
        vehicle_id="",
        mission_name=name,
        mission_hash="",
        mission_text="",
        started_at=started_at,
        simulated=False,
        profile="",
        airframe={},
        software_version="",
        seed=None,
        rate_hz=(count - 1) / summary.duration_s if summary.duration_s else 0,
        samples=count,
        summary=summary,
        channels=channel_names(columns),
        plan=None,
    )
