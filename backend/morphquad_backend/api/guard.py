"""Checks host, origin, credentials, rate and size before any route sees a request."""

import asyncio
import re
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette import status
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from morphquad_agent.protocol.messages import LINK_PATH
from morphquad_backend.accounts.authenticator import Authenticator
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.accounts.throttle import Throttle
from morphquad_backend.api.refusals import refuse
from morphquad_backend.api.sizes import close_socket, limited_body, small_messages

REQUESTS_PER_S, REQUEST_BURST = 200, 600
_COMMAND_ROUTE = re.compile(r"/api/vehicles/[^/]+/commands")
_HEADERS = {
    # The page loads nothing from another host, and no other site may frame the flight controls.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guard:
    """Everything under /api is closed unless listed here, so a new route cannot be left open."""

    def __init__(self, app: ASGIApp, authenticator: Authenticator, hosts: Collection[str]) -> None:
        self._app = app
        self._authenticator = authenticator
        self._hosts = hosts
        self._throttle = Throttle(REQUESTS_PER_S, REQUEST_BURST)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        connection, principal = HTTPConnection(scope), None
        if scope["type"] == "http":
            send = _with_headers(send)
        try:
            check_host(connection, self._hosts)
            if (scope.get("method"), scope["path"]) == ("POST", "/api/session"):
                check_origin(connection, by_cookie=False)
                self._check_rate(connection.client.host if connection.client else "")
            elif scope["path"].startswith("/api"):
                connection.state.principal = principal = await self._authenticate(connection)
                if not _never_limited(scope["path"], principal):
                    self._check_rate(principal.holder)
            if scope["type"] == "http":
                receive = limited_body(scope, receive)
        except HTTPException as refusal:
            if scope["type"] == "websocket":
                return await close_socket(send, status.WS_1008_POLICY_VIOLATION)
            return await refuse(refusal.status_code, refusal.detail)(scope, receive, send)
        if scope["type"] == "websocket" and principal:
            return await self._serve_socket(principal, scope, receive, send)
        await self._app(scope, receive, send)

    async def _authenticate(self, connection: HTTPConnection) -> Principal:
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        is_link, by_token = connection.scope["path"] == LINK_PATH, scheme.lower() == "bearer"
        if by_token:
            principal = await self._authenticator.by_token(token.strip())
            if principal is None:
                raise HTTPException(401, "the token is wrong, or has been revoked")
        else:
            cookie = "" if is_link else connection.cookies.get(self._authenticator.cookie_name, "")
            principal = await self._authenticator.by_cookie(cookie)
            if principal is None:
                raise HTTPException(401, "sign in, or send a token as Bearer")
        check_origin(connection, by_cookie=not by_token)
        return principal

    def _check_rate(self, key: str) -> None:
        if self._throttle.take(key):
            raise HTTPException(429, f"over the limit of {REQUESTS_PER_S} requests a second")

    async def _serve_socket(
        self, principal: Principal, scope: Scope, receive: Receive, send: Send
    ) -> None:
        """Ends the socket as soon as its credential is revoked."""
        if scope["path"] != LINK_PATH:
            receive = small_messages(receive, send)
        revocation = asyncio.timeout(None)
        try:
            async with revocation:
                with self._authenticator.connected(principal, lambda: revocation.reschedule(0)):
                    await self._app(scope, receive, send)
        except TimeoutError:
            if not revocation.expired():
                raise
            await close_socket(send, status.WS_1008_POLICY_VIOLATION, "access has changed or ended")


def _never_limited(path: str, principal: Principal) -> bool:
    """Whether to skip the rate limit here. Authority limits commands, but never safety ones."""
    if path == LINK_PATH:
        return principal.has("vehicle")
    return principal.has("operator") and _COMMAND_ROUTE.fullmatch(path) is not None


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_HEADERS)
        await send(message)

    return sending


def check_host(connection: HTTPConnection, allowed: Collection[str]) -> None:
    """Keeps out a site that points a name of its own at this machine (DNS rebinding)."""
    try:
        name = urlsplit("//" + connection.headers.get("host", "")).hostname or ""
    except ValueError:
        name = ""
    if name.removesuffix(".") not in allowed:
        raise HTTPException(
            400, f"this server does not answer to {name[:100]!r}; start it with --allow-host"
        )


def check_origin(connection: HTTPConnection, by_cookie: bool) -> None:
    """Keeps out requests that another site's page makes through the user's browser."""
    origin = connection.headers.get("origin")
    # SameSite does not tell ports apart, and browsers send Origin with all but plain reads.
    if origin is None and (not by_cookie or connection.scope.get("method") in ("GET", "HEAD")):
        return
    host = connection.headers.get("host", "").lower()
    # Plain HTTP may have been HTTPS before a proxy, but never the other way round.
    schemes = ("https",) if connection.scope["scheme"] in ("https", "wss") else ("http", "https")
    if (origin or "").lower() not in [f"{scheme}://{host}" for scheme in schemes]:
        raise HTTPException(403, "the request comes from another site's page")
