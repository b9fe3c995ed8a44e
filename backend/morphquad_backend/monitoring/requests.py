"""Counts and times each HTTP request, and logs those that change something or fail."""

import asyncio
import json
import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPMethod
from typing import Any, get_args

from fastapi.routing import iter_route_contexts
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from morphquad_agent.protocol.commands import CommandName
from morphquad_backend.accounts.throttle import Throttle
from morphquad_backend.log_output import logs_json
from morphquad_backend.monitoring.metrics import Metrics

logger = logging.getLogger(__name__)

# Strangers must not be able to fill the disk. The metrics still count every request.
ANONYMOUS_LINES_PER_S, ANONYMOUS_BURST = 5, 100
OTHER = "other"
_COMMANDS = "/api/vehicles/{id}/commands"
_NEVER_LOGGED = {"/api/vehicles/{id}/jog", "/api/vehicles/{id}/point", "/api/metrics"}
_POSTS_THAT_ONLY_READ = {"/api/plan", "/api/stretch", "/api/convert"}


@dataclass
class _Exchange:
    """Labels come from fixed sets, never from the request, which also keeps secrets out."""

    method: str
    route: str
    status: int = 500
    # Only for a command.
    asked: bytes = b""
    answered: bytes = b""


class Observer:
    """Middleware that counts and logs requests. It is outside the guard, so it sees refusals."""

    def __init__(self, app: ASGIApp, metrics: Metrics, routes: Sequence[BaseRoute]) -> None:
        self._app, self._metrics = app, metrics
        self._routes = [
            (route.path_regex, route.methods, route.path)
            for route in iter_route_contexts(routes)
            if route.methods and route.path
        ]
        self._logs = logs_json()
        self._anonymous = Throttle(ANONYMOUS_LINES_PER_S, ANONYMOUS_BURST)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._observe(scope, receive, send)
        elif scope["type"] == "lifespan":
            watching = asyncio.create_task(self._metrics.watch_lag())
            try:
                await self._app(scope, receive, send)
            finally:
                watching.cancel()
        else:
            await self._app(scope, receive, send)

    async def _observe(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, method = time.monotonic(), scope["method"]
        exchange = _Exchange(
            method if method in HTTPMethod.__members__ else OTHER,
            self._template(method, scope["path"]),
        )

        async def receiving() -> Message:
            message = await receive()
            if exchange.route == _COMMANDS:  # The guard bounds its size.
                exchange.asked += message.get("body", b"")
            return message

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                exchange.status = message["status"]
            elif exchange.route == _COMMANDS:
                exchange.answered += message.get("body", b"")
            await send(message)

        try:
            await self._app(scope, receiving, sending)
        finally:
            self._record(scope, exchange, time.monotonic() - began)

    def _template(self, method: str, path: str) -> str:
        for pattern, methods, template in self._routes:
            if method in methods and pattern.match(path):
                return template
        return OTHER

    def _record(self, scope: Scope, exchange: _Exchange, duration_s: float) -> None:
        method, route, status = exchange.method, exchange.route, exchange.status
        self._metrics.requests.labels(method, route, status).inc()
        self._metrics.durations.labels(method, route).observe(duration_s)
        if command := _command(exchange):
            self._metrics.commands.labels(**command).inc()
        if not (self._logs and _is_notable(exchange)):
            return
        principal = scope.get("state", {}).get("principal")
        if principal is None and status >= 400 and self._anonymous.take(None):
            return
        fields = {
            "method": method,
            "route": route,
            "status": status,
            "duration_ms": round(1000 * duration_s, 1),
            "who": principal and principal.name,
            "address": scope["client"][0][:64] if scope.get("client") else None,
            **command,
        }
        level = logging.ERROR if status >= 500 else logging.INFO
        logger.log(level, "%s %s %d", method, route, status, extra={"fields": fields})


def _is_notable(exchange: _Exchange) -> bool:
    reads = exchange.method in ("GET", "HEAD") or exchange.route in _POSTS_THAT_ONLY_READ
    return exchange.route not in _NEVER_LOGGED and (exchange.status >= 400 or not reads)


def _command(exchange: _Exchange) -> dict[str, str]:
    """The action and its result, in the audit trail's words, if the request was a command."""
    action = _member(exchange.asked, "command")
    if action not in get_args(CommandName):
        return {}
    if exchange.status >= 500:
        return {"action": action, "result": "unknown"}
    accepted = _member(exchange.answered, "accepted") is True
    return {"action": action, "result": "accepted" if accepted else "refused"}


def _member(body: bytes, name: str) -> Any:
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        return json.loads(body)[name] if body else None
    return None
