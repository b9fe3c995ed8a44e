"""Logs on their way into the archive."""

from typing import Literal

from pydantic import Field

from morphquad_agent.protocol.telemetry import WireModel

MAX_UPLOAD_BYTES = 4_000_000_000


class ImportJob(WireModel):
    """The state of one uploaded log."""

    id: str
    filename: str
    state: Literal["queued", "running", "done", "failed"]
    progress: float = Field(default=0, description="Of the reading, from 0 to 1")
    flight_id: str | None = Field(default=None, description="Once done")
    duplicate: bool = Field(default=False, description="The archive already held this file")
    warnings: list[str] = []
    error: str | None = Field(default=None, description="Why the file could not be imported")


class ImportLimits(WireModel):
    """What the server accepts as an upload."""

    max_bytes: int = Field(description="A larger upload is refused with 413")
