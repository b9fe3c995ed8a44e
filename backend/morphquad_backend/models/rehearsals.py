"""Simulated flights of a mission that no vehicle holds yet."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from morphquad_agent.metrics import Summary
from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.base import MissionText, RequestModel


class RehearsalWind(RequestModel):
    """The simulator's gusty jet, level and following the vehicle, added to the disturbances."""

    speed_m_s: float = Field(ge=0, le=30)
    toward_deg: float = Field(
        default=0, ge=-360, le=360, description="Where it blows to, as yaw: 0 east, 90 north"
    )


class RehearsalRequest(MissionText):
    """A mission to simulate, with any added wind."""

    wind: RehearsalWind | None = None


class Rehearsal(WireModel):
    """A simulated flight of a mission's text, and how far it has got."""

    id: str
    mission_name: str
    mission_hash: str
    created_at: datetime
    wind: RehearsalWind | None
    state: Literal["queued", "running", "done", "cancelled", "failed"]
    progress: float = Field(default=0, description="From 0 to 1")
    summary: Summary | None = Field(default=None, description="Once done, whatever the outcome")
    error: str | None = Field(default=None, description="Why the simulation itself failed")
