"""A made-up flight whose errors are known in closed form."""

from datetime import UTC, datetime
from uuid import uuid4

import numpy as np

from morphquad_agent.airframe import load_airframe
from morphquad_agent.metrics import Summary
from morphquad_agent.recorder import FlightHeader, VehicleInfo
from morphquad_agent.trace import COLUMNS
from support.processes import HOP

SUMMARY = Summary(
    outcome="completed",
    duration_s=1.0,
    position_rmse_m=(0.03, 0.0, 0.0),
    attitude_rmse_deg=2.0,
    task={},
    warnings=[],
)


def make_vehicle(name="bench"):
    return VehicleInfo(
        name=name,
        simulated=True,
        airframe=load_airframe().model_dump(mode="json"),
        profile="default",
        seed=0,
        rate_hz=400,
        software_version="test",
    )


def make_header(**changes):
    fields = {
        "id": uuid4().hex,
        "started_at": datetime.now(UTC),
        "vehicle": make_vehicle(),
        "mission_name": "Hop",
        "mission_text": HOP,
        "columns": COLUMNS,
    }
    return FlightHeader(**fields | changes)


def make_rows(count):
    """At 400 Hz, 3 cm east of the reference and yawed 2° from it."""
    rows = np.zeros((count, len(COLUMNS)))
    half = np.radians(1)
    values = {"t": np.arange(count) / 400, "x": 0.03, "qw": np.cos(half), "qz": np.sin(half)}
    for name, value in (values | {"ref_qw": 1.0}).items():
        rows[:, COLUMNS.index(name)] = value
    return rows
