"""Saved missions, their versions, and the templates."""

from datetime import datetime

from pydantic import Field

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.base import MissionText, RequestModel

MAX_VERSION = 2**31 - 2


class MissionListing(WireModel):
    """A mission in the library, without its text."""

    id: str
    name: str
    description: str
    version: int = Field(description="From 1")
    saved_at: datetime | None = Field(description="Null for an example")
    read_only: bool = Field(default=False, description="A shipped example; duplicate it to edit")
    archived: bool = False


class MissionDocument(MissionListing):
    """A mission in the library, with its newest text."""

    text: str


class MissionSave(MissionText):
    """A new version of a saved mission."""

    base_version: int = Field(ge=1, le=MAX_VERSION, description="The version that was edited")


class Archiving(RequestModel):
    """Whether to hide a mission from the library's list."""

    archived: bool


class VersionListing(WireModel):
    """One saved version of a mission, without its text."""

    version: int
    name: str
    saved_at: datetime | None
    hash: str = Field(description="SHA-256 of the text, as in a flight's mission_hash")


class MissionVersion(VersionListing):
    """One saved version of a mission, with its text."""

    text: str


class Template(WireModel):
    """A starting point for a new mission."""

    id: str
    name: str
    description: str
    text: str
