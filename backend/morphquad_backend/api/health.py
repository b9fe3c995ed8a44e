"""The routes that orchestrators, proxies and Prometheus call."""

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.types import ASGIApp, Receive, Scope, Send

from morphquad_backend.api.refusals import refuse
from morphquad_backend.api.roles import VIEWER
from morphquad_backend.api.station import Station
from morphquad_backend.monitoring.metrics import Metrics
from morphquad_backend.monitoring.readiness import Readiness
from morphquad_backend.monitoring.requests import Observer

router = APIRouter()


@router.get("/metrics", dependencies=[VIEWER], response_class=PlainTextResponse)
async def get_metrics(request: Request) -> Response:
    """This server's metrics, in Prometheus's text format."""
    return Response(await request.app.state.metrics.render(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


def add_monitoring(app: FastAPI, station: Station) -> None:
    """Call it after adding the guard, so that both layers stand in front of it."""
    bus = station.bus
    readiness = Readiness(station.stores.problems, (lambda: bus.connected) if bus else None)
    app.state.metrics = Metrics(station.fleet, bus, readiness)
    app.add_middleware(Observer, metrics=app.state.metrics, routes=app.routes)
    app.add_middleware(_Probes, readiness=readiness)


class _Probes:
    """Probes call by address and carry no credentials, so they learn nothing but up or down."""

    def __init__(self, app: ASGIApp, readiness: Readiness) -> None:
        self._app, self._readiness = app, readiness

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] not in ("/healthz", "/readyz"):
            return await self._app(scope, receive, send)
        if scope["method"] not in ("GET", "HEAD"):
            response = refuse(405, "use GET")
            response.headers["Allow"] = "GET, HEAD"
        elif scope["path"] == "/healthz":
            response = JSONResponse({"status": "up"})
        else:
            response = await self._ready()
        response.headers["Cache-Control"] = "no-store"
        await response(scope, receive, send)

    async def _ready(self) -> Response:
        parts = await self._readiness.parts()
        states = {part: "up" if is_up else "down" for part, is_up in parts.items()}
        if down := [part for part, is_up in parts.items() if not is_up]:
            detail = f"cannot reach: {', '.join(down)}"
            return JSONResponse({"status": "down", "parts": states, "detail": detail}, 503)
        return JSONResponse({"status": "up", "parts": states})
