"""Signing a browser in."""

from fastapi import APIRouter, HTTPException, Request, Response

from morphquad_agent.version import software_version
from morphquad_backend.api.models.session import Session, SignIn
from morphquad_backend.api.station import INTERNAL, TheStation

COOKIE_LIFETIME_S = 30 * 24 * 3600

router = APIRouter(tags=[INTERNAL])


@router.post("/session")
async def sign_in(
    body: SignIn, request: Request, response: Response, station: TheStation
) -> Session:
    """Trades the token for a cookie."""
    if not station.gate.accepts_token(body.token.strip()):
        raise HTTPException(401, "the token is wrong")
    response.set_cookie(
        station.gate.cookie_name,
        station.gate.cookie_value,
        max_age=COOKIE_LIFETIME_S,
        path="/api",
        httponly=True,
        samesite="strict",
        secure=request.url.scheme == "https",
    )
    return await get_session()


@router.get("/session")
async def get_session() -> Session:
    return Session(user="admin", software_version=software_version())
