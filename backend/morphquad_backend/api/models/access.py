"""Users, tokens, commanders and the audit trail."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_agent.recorder import VEHICLE_NAME_PATTERN
from morphquad_backend.accounts.principal import Role, UserRole
from morphquad_backend.api.models.base import RequestModel

UserName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
Password = Annotated[str, Field(min_length=8, max_length=1024)]
AuditResult = Literal["accepted", "refused", "unknown"]


class User(WireModel):
    name: str
    role: UserRole
    created_at: datetime


class NewUser(RequestModel):
    name: UserName
    role: UserRole
    password: Password

    def audited(self) -> dict[str, Any]:
        return {"name": self.name, "role": self.role}


class UserChange(RequestModel):
    role: UserRole | None = None
    password: Password | None = None

    def audited(self, name: str) -> dict[str, Any]:
        changes = {"role": self.role, "password": self.password and "changed"}
        return {"name": name} | {key: value for key, value in changes.items() if value}


class Token(WireModel):
    id: str
    name: str
    role: Role
    created_at: datetime


class NewToken(RequestModel):
    name: str = Field(
        pattern=VEHICLE_NAME_PATTERN, description="With the role `vehicle`, the vehicle's id"
    )
    role: Role


class IssuedToken(Token):
    secret: str = Field(description="Shown only this once", repr=False)


class Commander(WireModel):
    name: str
    holder: str = Field(description="Equals the session's `holder` when the command is yours")
    since: datetime


class LeaseRequest(RequestModel):
    takeover: bool = Field(default=False, description="Take command even from someone else")


class AuditEntry(WireModel):
    id: int
    at: datetime
    who: str
    holder: str | None = Field(description="Which sign-in or token")
    vehicle_id: str | None
    action: str
    details: dict[str, Any]
    result: AuditResult = Field(description="`unknown` when the vehicle did not answer")
    reason: str | None
