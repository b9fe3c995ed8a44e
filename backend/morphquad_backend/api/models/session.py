"""Signing in."""

from typing import Self

from pydantic import Field, model_validator

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.accounts.principal import Role
from morphquad_backend.api.models.base import RequestModel


class SignIn(RequestModel):
    token: str | None = Field(default=None, max_length=1024, repr=False)
    name: str | None = Field(default=None, max_length=200)
    password: str | None = Field(default=None, max_length=1024, repr=False)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if not (self.token is not None) == (self.name is None) == (self.password is None):
            raise ValueError("give either a token, or a name and a password")
        return self


class Session(WireModel):
    user: str
    role: Role
    holder: str = Field(description="Names this sign-in, and survives a reload")
    software_version: str
