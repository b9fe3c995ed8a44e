"""Signing in, users, tokens, who commands a vehicle, and the audit trail."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_agent.recorder import VEHICLE_NAME_PATTERN
from morphquad_backend.models.base import RequestModel
from morphquad_backend.models.roles import Role, UserRole

UserName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
Password = Annotated[str, Field(min_length=8, max_length=1024)]
AuditResult = Literal["accepted", "refused", "unknown"]


class User(WireModel):
    """A person who signs in with a password."""

    name: str
    role: UserRole
    created_at: datetime


class NewUser(RequestModel):
    """A user to add."""

    name: UserName
    role: UserRole
    password: Password

    def audited(self) -> dict[str, Any]:
        return {"name": self.name, "role": self.role}


class UserChange(RequestModel):
    """A user's new role or password. What is left out stays as it is."""

    role: UserRole | None = None
    password: Password | None = None

    def audited(self, name: str) -> dict[str, Any]:
        changes = {"role": self.role, "password": self.password and "changed"}
        return {"name": name} | {key: value for key, value in changes.items() if value}


class Token(WireModel):
    """An API token, without its secret."""

    id: str
    name: str
    role: Role
    created_at: datetime


class NewToken(RequestModel):
    """A token to issue."""

    name: str = Field(
        pattern=VEHICLE_NAME_PATTERN, description="With the role `vehicle`, the vehicle's id"
    )
    role: Role


class IssuedToken(Token):
    """A token that has just been issued, with its secret."""

    secret: str = Field(description="Shown only this once", repr=False)


class Commander(WireModel):
    """Whoever is in command of a vehicle."""

    name: str
    holder: str = Field(description="Equals the session's `holder` when the command is yours")
    since: datetime


class LeaseRequest(RequestModel):
    """A request to take command of a vehicle."""

    takeover: bool = Field(default=False, description="Take command even from someone else")


class AuditEntry(WireModel):
    """One request in the audit trail, with its result."""

    id: int
    at: datetime
    who: str
    holder: str | None = Field(description="Which sign-in or token")
    vehicle_id: str | None
    action: str
    details: dict[str, Any]
    result: AuditResult = Field(description="`unknown` when the vehicle did not answer")
    reason: str | None


class SignIn(RequestModel):
    """Either a token, or a name and a password."""

    token: str | None = Field(default=None, max_length=1024, repr=False)
    name: str | None = Field(default=None, max_length=200)
    password: str | None = Field(default=None, max_length=1024, repr=False)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if not (self.token is not None) == (self.name is None) == (self.password is None):
            raise ValueError("give either a token, or a name and a password")
        return self


class Session(WireModel):
    """Who is signed in."""

    user: str
    role: Role
    holder: str = Field(description="Names this sign-in, and survives a reload")
    software_version: str
