"""Signing in."""

from pydantic import Field

from morphquad_agent.link.telemetry import (
    WireModel,
)
from morphquad_backend.api.models.base import RequestModel


class SignIn(RequestModel):
    token: str = Field(max_length=1024)


class Session(WireModel):
    user: str
    software_version: str
