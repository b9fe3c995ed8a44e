"""Users, tokens and the audit trail."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query

from morphquad_backend.api.roles import ADMIN, Admin
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.models.access import (
    AuditEntry,
    IssuedToken,
    NewToken,
    NewUser,
    Token,
    User,
    UserChange,
)

router = APIRouter()


@router.get("/users", tags=[INTERNAL], dependencies=[ADMIN])
def list_users(station: TheStation) -> list[User]:
    return station.access.accounts.users()


@router.post("/users", tags=[INTERNAL], status_code=201)
async def add_user(body: NewUser, principal: Admin, station: TheStation) -> User:
    with station.access.audit.attempt(principal, "add_user", body.audited()):
        return await asyncio.to_thread(station.access.accounts.add_user, body)


@router.patch("/users/{name}", tags=[INTERNAL])
async def change_user(name: str, body: UserChange, principal: Admin, station: TheStation) -> User:
    """A new password ends the user's sessions."""
    with station.access.audit.attempt(principal, "change_user", body.audited(name)):
        user = await asyncio.to_thread(station.access.accounts.change_user, name, body)
    await station.access.refresh()
    return user


@router.delete("/users/{name}", tags=[INTERNAL], status_code=204)
async def remove_user(name: str, principal: Admin, station: TheStation) -> None:
    with station.access.audit.attempt(principal, "remove_user", {"name": name}):
        await asyncio.to_thread(station.access.accounts.remove_user, name)
    await station.access.refresh()


@router.get("/tokens", tags=[INTERNAL], dependencies=[ADMIN])
def list_tokens(station: TheStation) -> list[Token]:
    return station.access.accounts.tokens()


@router.post("/tokens", tags=[INTERNAL], status_code=201)
async def add_token(body: NewToken, principal: Admin, station: TheStation) -> IssuedToken:
    with station.access.audit.attempt(principal, "add_token", body.model_dump()) as attempt:
        token = await asyncio.to_thread(station.access.accounts.add_token, body)
        attempt.details["id"] = token.id
    await station.access.refresh()
    return token


@router.delete("/tokens/{id}", tags=[INTERNAL], status_code=204)
async def revoke_token(id: str, principal: Admin, station: TheStation) -> None:
    """Also ends the sockets and sessions that were opened with it."""
    with station.access.audit.attempt(principal, "revoke_token", {"id": id}) as attempt:
        token = await asyncio.to_thread(station.access.accounts.revoke_token, id)
        attempt.details["name"] = token.name
    await station.access.refresh()


@router.get("/audit", dependencies=[ADMIN])
def list_audit(
    station: TheStation,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    before: Annotated[int | None, Query(ge=1, lt=2**63, description="An entry's id")] = None,
    vehicle: Annotated[str | None, Query(max_length=64)] = None,
) -> list[AuditEntry]:
    """Newest first."""
    return station.access.audit.newest_first(limit, before, vehicle)
