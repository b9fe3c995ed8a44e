"""Signing a browser in and out."""

import asyncio

from fastapi import APIRouter, Request, Response

from morphquad_agent.version import software_version
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.accounts.store import SESSION_LIFETIME
from morphquad_backend.api.roles import ANYONE, Viewer
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.errors import Unauthorized
from morphquad_backend.models.access import Session, SignIn

router = APIRouter(tags=[INTERNAL])


@router.post("/session", dependencies=[ANYONE])
async def sign_in(
    body: SignIn, request: Request, response: Response, station: TheStation
) -> Session:
    """Trades a token, or a name and a password, for a cookie."""
    access, authenticator = station.access, station.access.authenticator
    address = request.client.host if request.client else ""
    opener: str | Principal
    if body.token is None:
        opener = await access.sign_ins.with_password(body.name or "", body.password or "", address)
    else:
        opener = await access.sign_ins.with_token(body.token, address)
    cookie = request.cookies.get(authenticator.cookie_name, "")
    principal = await authenticator.by_cookie(cookie)
    # Following the link again, say in a second tab, must not end command of a vehicle.
    if not (principal and _opened_by(principal, opener)):
        if principal:
            await _close(principal, station)
        cookie = await authenticator.open_session(opener)
        principal = await authenticator.by_cookie(cookie)
    if principal is None:
        raise Unauthorized("the session could not be opened; try again")
    access.audit.record(principal, "sign_in", {"address": address})
    response.set_cookie(
        authenticator.cookie_name,
        cookie,
        max_age=int(SESSION_LIFETIME.total_seconds()),
        path="/api",
        httponly=True,
        samesite="strict",
        secure=request.url.scheme == "https",
    )
    return await get_session(principal)


@router.get("/session")
async def get_session(principal: Viewer) -> Session:
    return Session(
        user=principal.name,
        role=principal.role,
        holder=principal.holder,
        software_version=software_version(),
    )


@router.delete("/session", status_code=204)
async def sign_out(principal: Viewer, response: Response, station: TheStation) -> None:
    """Ends the session, closes its sockets and frees the vehicles that it commands."""
    await _close(principal, station)
    response.delete_cookie(station.access.authenticator.cookie_name, path="/api")


async def _close(principal: Principal, station: TheStation) -> None:
    with station.access.audit.attempt(principal, "sign_out"):
        await asyncio.to_thread(station.access.accounts.close_session, principal.holder)
    await station.access.refresh()


def _opened_by(session: Principal, opener: str | Principal) -> bool:
    return session.name == opener if isinstance(opener, str) else session.issuer == opener.holder
