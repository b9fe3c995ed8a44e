"""The body of every error."""

from pydantic import Field

from morphquad_agent.protocol.findings import CheckReport
from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.base import Problem
from morphquad_backend.models.library import MissionDocument


class Refusal(WireModel):
    """Why a request failed."""

    detail: str
    problems: list[Problem] = Field(default=[])
    check: CheckReport | None = Field(
        default=None, description="When a vehicle refused a mission that fails its check"
    )
    newer: MissionDocument | None = Field(
        default=None, description="When a save was refused because someone else saved first"
    )
