"""Imports logs. The upload goes straight to disk, and a worker process reads it."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.requests import ClientDisconnect

from morphquad_backend.api.roles import OPERATOR, VIEWER
from morphquad_backend.api.station import TheStation
from morphquad_backend.errors import BadRequest
from morphquad_backend.models.base import FILE_BODY
from morphquad_backend.models.imports import MAX_UPLOAD_BYTES, ImportJob, ImportLimits

router = APIRouter()


@router.post("/imports", status_code=202, dependencies=[OPERATOR], openapi_extra=FILE_BODY)
async def start_import(
    request: Request,
    station: TheStation,
    filename: Annotated[str, Query(min_length=1, max_length=255)],
) -> ImportJob:
    """The body is the log itself. 413 over the limit, 429 when too many are waiting."""
    try:
        return await station.imports.receive(filename, request.stream())
    except ClientDisconnect:
        raise BadRequest("the upload broke off") from None


@router.get("/imports/limits", dependencies=[VIEWER])
async def get_import_limits() -> ImportLimits:
    return ImportLimits(max_bytes=MAX_UPLOAD_BYTES)


@router.get("/imports/{id}", dependencies=[VIEWER])
async def get_import(id: str, station: TheStation) -> ImportJob:
    return station.imports.get(id)
