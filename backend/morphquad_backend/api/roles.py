"""How a route or socket declares who may use it. One that declares nothing is refused.

Take a parameter such as `principal: Operator`, or pass `dependencies=[OPERATOR]`.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request, WebSocketException, status
from fastapi.dependencies.models import Dependant
from starlette.requests import HTTPConnection

from morphquad_backend.accounts.principal import Principal
from morphquad_backend.api.station import TheStation
from morphquad_backend.errors import Forbidden
from morphquad_backend.models.roles import Role


@dataclass(frozen=True)
class Needs:
    role: Role

    async def __call__(self, connection: HTTPConnection, station: TheStation) -> Principal:
        principal: Principal = connection.state.principal
        if principal.has(self.role):
            return principal
        reason = f"this needs the {self.role} role, and {principal.name} has {principal.role}"
        path = connection.scope["path"]
        vehicle_id = connection.path_params.get("id") if "/vehicles/" in path else None
        action, details = await _action(connection), {"path": path}
        station.access.audit.record(principal, action, details, vehicle_id, "refused", reason)
        raise _refusal(connection, reason)


async def _anyone() -> None:
    """Declares a route open. The guard must list it too."""


ANYONE = Depends(_anyone)
VIEWER = Depends(Needs("viewer"))
OPERATOR = Depends(Needs("operator"))
ADMIN = Depends(Needs("admin"))
VEHICLE = Depends(Needs("vehicle"))

Viewer = Annotated[Principal, VIEWER]
Operator = Annotated[Principal, OPERATOR]
Admin = Annotated[Principal, ADMIN]
# A vehicle's token or an admin's. Pass the name in its hello to `station.authority.admit`.
Agent = Annotated[Principal, VEHICLE]


async def refuse_undeclared(connection: HTTPConnection) -> None:
    if connection.scope["path"].startswith("/api"):
        route = connection.scope.get("route")
        dependant = getattr(route, "dependant", None)
        if dependant and not _declares(dependant):
            raise _refusal(connection, "this route declares no role, so no one may use it")


def _declares(dependant: Dependant) -> bool:
    return any(
        isinstance(each.call, Needs) or each.call is _anyone or _declares(each)
        for each in dependant.dependencies
    )


async def _action(connection: HTTPConnection) -> str:
    """The command that was asked for, or else the route's name."""
    if isinstance(connection, Request) and connection.scope["path"].endswith("/commands"):
        with suppress(ValueError, LookupError, TypeError):
            return str((await connection.json())["command"])
    return str(connection.scope["route"].name)


def _refusal(connection: HTTPConnection, reason: str) -> Exception:
    if connection.scope["type"] == "websocket":
        return WebSocketException(status.WS_1008_POLICY_VIOLATION)
    return Forbidden(reason)
