"""Has a request answered by the server that holds its vehicle, its flight in progress or its job.

It sits inside the guard, so the credentials have been checked where the request arrived. If that
other server cannot be reached, the request is answered here, as far as it can be.
"""

import asyncio
import json
import logging
import re
import time
from dataclasses import asdict
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from morphquad_agent.protocol.messages import MAX_ROUND_TRIP_S
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.api.refusals import refuse
from morphquad_backend.api.station import Station
from morphquad_backend.cluster.bus import ID_LENGTH, Bus
from morphquad_backend.cluster.calls import Calls
from morphquad_backend.errors import NoAnswer
from morphquad_backend.fleet.vehicle import STOP_LIFETIME_S, request_begun_at

logger = logging.getLogger(__name__)

_VEHICLE = re.compile(r"/api/vehicles/([^/]+)/.+")
_FLIGHT = re.compile(r"/api/flights/([^/]+)/(series|track|span-stats)")
_JOB = re.compile(r"/api/(?:imports|rehearsals)/([^/]+)(/.+)?")
# How long a request may take to arrive, and then to be answered. The other server's own wait for
# its vehicle must end first.
QUICK_S, SLOW_S = (1.0, STOP_LIFETIME_S + MAX_ROUND_TRIP_S + 2), (60.0, 180.0)


class Forwarding:
    def __init__(self, app: ASGIApp, station: Station, bus: Bus) -> None:
        self._app, self._station, self._bus = app, station, bus
        self._calls = Calls(bus, self._answer)
        self._root: ASGIApp | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._root = scope["app"]
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # A command's time limit starts here, so that a slow bus or database cannot extend it.
        began, server = time.monotonic(), self._server_for(scope["path"])
        if server is None or not self._bus.reaches(server):
            return await self._serve(scope, receive, send, began)
        try:
            response = await self._forward(Request(scope, receive), server, began)
        except HTTPException as refusal:
            response = refuse(refusal.status_code, refusal.detail)
        except ClientDisconnect:
            return
        await response(scope, receive, send)

    def _server_for(self, path: str) -> str | None:
        if found := _VEHICLE.fullmatch(path):
            return self._station.fleet.server_of(found[1])
        if found := _FLIGHT.fullmatch(path):
            return self._station.fleet.server_of_flight(found[1])
        found = _JOB.fullmatch(path)
        return found[1][:ID_LENGTH] if found else None

    async def _forward(self, request: Request, server: str, began: float) -> Response:
        method, path, principal = request.method, request.scope["path"], request.state.principal
        head = {
            "method": method,
            "path": path,
            "query": request.scope["query_string"].decode("latin-1"),
            "type": request.headers.get("content-type"),
            "principal": asdict(principal),
        }
        packed, patience_s = _pack(head, await request.body()), _times(method, path)[1]
        try:
            head, body = _unpack(await self._calls.call(server, packed, began, patience_s))
        except NoAnswer as error:
            if method != "GET":
                vehicle = found[1] if (found := _VEHICLE.fullmatch(path)) else None
                details, audit = {"method": method, "path": path}, self._station.access.audit
                audit.record(principal, "forward", details, vehicle, "unknown", str(error))
            return refuse(504, str(error))
        return Response(body, head["status"], head["headers"])

    async def _answer(self, packed: bytes, began: float) -> bytes:
        head, body = _unpack(packed)
        principal = Principal(**head["principal"])
        self._station.access.authenticator.hear_of(principal.holder)
        scope: Scope = {
            "type": "http",
            "app": self._root,
            "scheme": "http",
            "method": head["method"],
            "path": head["path"],
            "query_string": head["query"].encode("latin-1"),
            "headers": [(b"content-type", head["type"].encode("latin-1"))] if head["type"] else [],
            "state": {"principal": principal},
        }
        exchange = _Exchange(body)
        try:
            if time.monotonic() - began > _times(head["method"], head["path"])[0]:
                late = refuse(503, "the request was held up between servers, and was dropped")
                await late(scope, exchange.receive, exchange.send)
            else:
                await self._serve(scope, exchange.receive, exchange.send, began)
        except Exception:
            logger.exception("A forwarded request failed")
            exchange = _Exchange(b"")
            await refuse(500, "the server failed")(scope, exchange.receive, exchange.send)
        return _pack(exchange.head, b"".join(exchange.pieces))

    async def _serve(self, scope: Scope, receive: Receive, send: Send, began: float) -> None:
        with request_begun_at(began):
            await self._app(scope, receive, send)


class _Exchange:
    """Gives the application a request's body, and keeps its response."""

    def __init__(self, body: bytes) -> None:
        self.head: dict[str, Any] = {}
        self.pieces: list[bytes] = []
        self._incoming: asyncio.Queue[Message] = asyncio.Queue()
        self._incoming.put_nowait({"type": "http.request", "body": body})

    async def receive(self) -> Message:
        return await self._incoming.get()

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = {k.decode("latin-1"): v.decode("latin-1") for k, v in message["headers"]}
            self.head = {"status": message["status"], "headers": headers}
        else:
            self.pieces.append(message.get("body", b""))


def _times(method: str, path: str) -> tuple[float, float]:
    return SLOW_S if method == "GET" or path.endswith("/mission") else QUICK_S


def _pack(head: dict[str, Any], body: bytes) -> bytes:
    return json.dumps(head).encode() + b"\n" + body


def _unpack(packed: bytes) -> tuple[dict[str, Any], bytes]:
    head, _, body = packed.partition(b"\n")
    return json.loads(head), body
