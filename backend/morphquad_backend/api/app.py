"""Assembles the web application."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import PlainTextResponse

from morphquad_agent.version import software_version
from morphquad_backend.api import (
    authoring,
    flights,
    missions,
    rehearsals,
    session,
    sockets,
    vehicles,
)
from morphquad_backend.api.guard import Guard
from morphquad_backend.api.models.refusal import Refusal
from morphquad_backend.api.refusals import add_refusals
from morphquad_backend.api.station import Station

PAGE = Path(__file__).parent.parent / "static"


def create_api() -> FastAPI:
    """The routes alone, which is enough to describe them."""
    app = FastAPI(
        title="MorphQuad ground control",
        version=software_version(),
        openapi_url="/api/openapi.json",
        # The interactive docs load scripts from another host.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": Refusal}, "504": {"model": Refusal}},
    )
    for module in (session, missions, authoring, rehearsals, vehicles, flights):
        app.include_router(module.router, prefix="/api")
    app.include_router(sockets.router)
    add_refusals(app)
    return app


def create_app(station: Station) -> FastAPI:
    app = create_api()
    app.state.station = station
    app.add_middleware(Guard, gate=station.gate)
    if (PAGE / "index.html").exists():
        app.frontend("/", directory=PAGE)
    else:
        missing = PlainTextResponse("The page is not built. Run `make install`.", 503)
        app.get("/", include_in_schema=False)(lambda: missing)
    return app
