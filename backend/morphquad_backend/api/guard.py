"""Checks credentials, origin and size before any route sees a request."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from morphquad_agent.link.protocol import LINK_PATH, MAX_MESSAGE_BYTES
from morphquad_backend.accounts.gate import Gate
from morphquad_backend.api.refusals import refuse

MAX_BODY_BYTES = 64_000
_MISSION_ROUTES = re.compile(
    r"/api/(plan|stretch|convert|rehearsals|missions(/[^/]+)?|vehicles/[^/]+/mission)"
)
_HEADERS = {
    # No other site may frame the flight controls.
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guard:
    """Everything under /api is closed unless listed here, so a new route cannot be left open."""

    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app = app
        self._gate = gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        try:
            if scope["path"].startswith("/api"):
                self._authenticate(HTTPConnection(scope))
            if scope["type"] == "http":
                receive, send = _limited(scope, receive), _with_headers(send)
        except HTTPException as refusal:
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await refuse(refusal.status_code, refusal.detail)(scope, receive, send)
        await self._app(scope, receive, send)

    def _authenticate(self, connection: HTTPConnection) -> None:
        path, method = connection.scope["path"], connection.scope.get("method")
        if (method, path) == ("POST", "/api/session"):
            return
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if not self._gate.accepts_token(token.strip()):
                raise HTTPException(401, "the token is wrong")
            return
        cookie = connection.cookies.get(self._gate.cookie_name, "")
        if path == LINK_PATH or not self._gate.accepts_cookie(cookie):
            raise HTTPException(401, "open the server's sign-in link, or send its token as Bearer")
        # SameSite does not tell ports apart, and browsers send Origin with all but plain reads.
        origin = connection.headers.get("origin")
        if origin is None and method in ("GET", "HEAD"):
            return
        if _authority(origin) != connection.headers.get("host", "").lower():
            raise HTTPException(403, "the request comes from another site's page")


def _authority(origin: str | None) -> str | None:
    try:
        return urlsplit(origin or "").netloc.lower() or None
    except ValueError:
        return None


def _limited(scope: Scope, receive: Receive) -> Receive:
    carries_mission = _MISSION_ROUTES.fullmatch(scope["path"])
    # A little under the link's limit, so that an accepted mission always fits through it.
    limit = MAX_MESSAGE_BYTES - 1_000_000 if carries_mission else MAX_BODY_BYTES
    too_large = HTTPException(413, f"the request's body is over the limit of {limit:,} bytes")
    declared = HTTPConnection(scope).headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise too_large
        return message

    return counting


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_HEADERS)
        await send(message)

    return sending
