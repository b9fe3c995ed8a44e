"""What every feature's bodies build on."""

from pydantic import ConfigDict, Field

from morphquad_agent.link.telemetry import (
    WireModel,
)


class RequestModel(WireModel):
    model_config = ConfigDict(extra="forbid")


class Problem(WireModel):
    """Something wrong with, or worth knowing about, a place in a mission."""

    message: str
    path: list[str | int] = Field(default=[])
    line: int | None = Field(default=None, description="From 1")
    column: int | None = None
    suggestion: str | None = None


class MissionText(RequestModel):
    text: str
