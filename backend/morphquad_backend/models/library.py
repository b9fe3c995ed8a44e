"""Saved missions, their versions, and the templates."""

from datetime import datetime

from pydantic import Field

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.base import MissionText, RequestModel

MAX_VERSION = 2**31 - 2


class MissionListing(WireModel):
    id: str
    name: str
    description: str
    version: int = Field(description="From 1")
    saved_at: datetime | None = Field(description="Null for an example")
    read_only: bool = Field(default=False, description="A shipped example; duplicate it to edit")
    archived: bool = False


class MissionDocument(MissionListing):
    text: str


class MissionSave(MissionText):
    base_version: int = Field(ge=1, le=MAX_VERSION, description="The version that was edited")


class Archiving(RequestModel):
    archived: bool


class VersionListing(WireModel):
    version: int
    name: str
    saved_at: datetime | None
    hash: str = Field(description="SHA-256 of the text, as in a flight's mission_hash")


class MissionVersion(VersionListing):
    text: str


class Template(WireModel):
    id: str
    name: str
    description: str
    text: str
