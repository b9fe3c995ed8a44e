"""Gives every error the same body."""

import json
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic_core import to_jsonable_python
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException

from morphquad_backend import errors
from morphquad_backend.database.outages import unavailable
from morphquad_backend.library.plan_view import problem_views
from morphquad_backend.library.store import SavedMeanwhile
from morphquad_backend.models.refusal import Refusal
from morphquad_missions.errors import MissionError

_STATUS = {
    errors.Unauthorized: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.BadRequest: 422,
    errors.Busy: 429,
    errors.Unavailable: 503,
    errors.NoAnswer: 504,
}


def refuse(status: int, detail: str, **particulars: Any) -> Response:
    # json.dumps escapes whatever the request held, even text that UTF-8 cannot carry.
    body = json.dumps(
        Refusal(detail=detail, **particulars).model_dump(), default=to_jsonable_python
    )
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return Response(body, status, headers, media_type="application/json")


def add_refusals(app: FastAPI) -> None:
    @app.exception_handler(errors.StationError)
    async def station(_: Request, error: errors.StationError) -> Response:
        return refuse(
            next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 500),
            str(error),
            check=error.report if isinstance(error, errors.FailedCheck) else None,
            newer=error.newer if isinstance(error, SavedMeanwhile) else None,
        )

    @app.exception_handler(SQLAlchemyError)
    async def database(_: Request, error: SQLAlchemyError) -> Response:
        return refuse(503, str(unavailable(error)))

    @app.exception_handler(MissionError)
    async def mission(_: Request, error: MissionError) -> Response:
        return refuse(422, "the mission cannot be used", problems=problem_views(error.problems))

    @app.exception_handler(HTTPException)
    async def http(_: Request, error: HTTPException) -> Response:
        response = refuse(error.status_code, error.detail)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        found = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()[:5]]
        return refuse(422, "; ".join(found))
