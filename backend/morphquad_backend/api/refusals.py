"""Gives every error the same body."""

import json

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from morphquad_backend import errors
from morphquad_backend.api.models import Problem, Refusal
from morphquad_backend.library.plan_view import problem_views
from morphquad_missions.errors import MissionError

_STATUS = {errors.NotFound: 404, errors.Conflict: 409, errors.BadRequest: 422, errors.NoAnswer: 504}


def refuse(status: int, detail: str, problems: list[Problem] | None = None) -> Response:
    # json.dumps escapes whatever the request held, even text that UTF-8 cannot carry.
    body = json.dumps(Refusal(detail=detail, problems=problems or []).model_dump())
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return Response(body, status, headers, media_type="application/json")


def add_refusals(app: FastAPI) -> None:
    @app.exception_handler(errors.StationError)
    async def station(_: Request, error: errors.StationError) -> Response:
        return refuse(_STATUS.get(type(error), 500), str(error))

    @app.exception_handler(MissionError)
    async def mission(_: Request, error: MissionError) -> Response:
        return refuse(422, "the mission cannot be used", problem_views(error.problems))

    @app.exception_handler(HTTPException)
    async def http(_: Request, error: HTTPException) -> Response:
        response = refuse(error.status_code, error.detail)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        found = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()[:5]]
        return refuse(422, "; ".join(found))
