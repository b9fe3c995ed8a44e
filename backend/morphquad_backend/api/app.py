"""Assembles the web application."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager, nullcontext
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.responses import PlainTextResponse

from morphquad_agent.version import software_version
from morphquad_backend.api import (
    accounts,
    authoring,
    comparisons,
    flights,
    health,
    imports,
    leases,
    missions,
    rehearsals,
    session,
    sockets,
    vehicles,
)
from morphquad_backend.api.guard import Guard
from morphquad_backend.api.refusals import add_refusals
from morphquad_backend.api.roles import VIEWER, refuse_undeclared
from morphquad_backend.api.station import Station
from morphquad_backend.fleet.relay import relaying
from morphquad_backend.models.refusal import Refusal
from morphquad_backend.settings import LOOPBACK_NAMES

PAGE = Path(__file__).parent.parent / "static"


def create_api() -> FastAPI:
    """The routes alone, which is enough to describe them."""
    app = FastAPI(
        title="MorphQuad ground control",
        version=software_version(),
        # Served below, with a role. The interactive docs would load scripts from another host.
        openapi_url=None,
        lifespan=_lifespan,
        dependencies=[Depends(refuse_undeclared)],
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": Refusal}, "5XX": {"model": Refusal}},
    )
    for module in (session, accounts, leases, missions, authoring, rehearsals, vehicles, flights):
        app.include_router(module.router, prefix="/api")
    app.include_router(imports.router, prefix="/api")
    app.include_router(comparisons.router, prefix="/api")
    app.include_router(health.router, prefix="/api")
    app.include_router(sockets.router)
    describe = app.get("/api/openapi.json", include_in_schema=False, dependencies=[VIEWER])
    describe(lambda: app.openapi())
    add_refusals(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    station: Station = app.state.station
    bus, fleet, access = station.bus, station.fleet, station.access
    refreshing = asyncio.create_task(access.keep_fresh())
    try:
        async with relaying(bus, fleet, access) if bus else nullcontext():
            yield
    finally:
        refreshing.cancel()


def create_app(station: Station, hosts: Collection[str] = LOOPBACK_NAMES) -> FastAPI:
    """The web application: routes, guard, monitoring and page.

    `hosts` are the names that a request's Host header may give.
    """
    app = create_api()
    app.state.station = station
    if station.bus:
        from morphquad_backend.api.forwarding import Forwarding

        app.add_middleware(Forwarding, station=station, bus=station.bus)
    app.add_middleware(Guard, authenticator=station.access.authenticator, hosts=hosts)
    health.add_monitoring(app, station)
    if (PAGE / "index.html").exists():
        app.frontend("/", directory=PAGE)
    else:
        missing = PlainTextResponse("The page is not built. Run `make install`.", 503)
        app.get("/", include_in_schema=False)(lambda: missing)
    return app
