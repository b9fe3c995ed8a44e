"""A flight or a rehearsal, opened to be compared or reported."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from morphquad_agent.recorder import FlightHeader
from morphquad_backend.archive.analysis import Analysis, analyze
from morphquad_backend.archive.samples import ArchivedSamples, Samples
from morphquad_backend.archive.store import Archive
from morphquad_backend.models.flights import Flight, Kind
from morphquad_backend.models.rehearsals import Rehearsal

_SET_UP = {"simulated", "profile", "seed", "rate_hz", "software_version", "airframe"}
_CHANGED = "settings changed in flight"


@dataclass(frozen=True)
class Run:
    """A flight or a rehearsal. `parameters` is its set-up as text, by dotted name."""

    id: str
    kind: Kind | Literal["rehearsal"]
    label: str
    samples: Samples
    analysis: Analysis
    mission_text: str
    parameters: dict[str, str]
    flight: Flight | None = None


@contextmanager
def flight_run(archive: Archive, flight_id: str) -> Iterator[Run]:
    """Opens an archived flight. Its samples can be read until the block ends."""
    flight = archive.flight(flight_id)
    parameters = {}
    if flight.vehicle_id:
        parameters = {"vehicle": flight.vehicle_id} | _flat(flight.model_dump(include=_SET_UP))
        changes = [event.message for event in flight.events if event.kind == "setting"]
        parameters[_CHANGED] = "; ".join(changes) or "none"
    dated = flight.origin is None or flight.origin.start_known
    when = f"{flight.started_at:%Y-%m-%d %H:%M:%S %Z}" if dated else "undated"
    label = f"{flight.mission_name}, {when} ({flight.kind})"
    found = archive.analysis(flight)
    with archive.samples(flight_id) as samples:
        yield Run(
            flight.id, flight.kind, label, samples, found, flight.mission_text, parameters, flight
        )


def rehearsal_run(rehearsal: Rehearsal, samples: ArchivedSamples) -> Run:
    """A finished rehearsal, in the form in which it is compared with flights."""
    header = FlightHeader.model_validate_json(samples.description["morphquad.header"])
    set_up = header.vehicle.model_dump(include=_SET_UP)
    if rehearsal.wind:
        set_up["added wind"] = rehearsal.wind.model_dump()
    return Run(
        id=rehearsal.id,
        kind="rehearsal",
        label=f"{rehearsal.mission_name} (rehearsal)",
        samples=samples,
        analysis=analyze(samples, floor_known=True),
        mission_text=header.mission_text,
        parameters=_flat(set_up) | {_CHANGED: "none"},
    )


def _flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value if isinstance(value, str) else json.dumps(value)
    return flat
