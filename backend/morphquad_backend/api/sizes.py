"""Limits on the size of a request's body and of a viewer's message."""

import re
from contextlib import suppress

from starlette import status
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import Message, Receive, Scope, Send

from morphquad_agent.protocol.messages import MAX_MESSAGE_BYTES
from morphquad_backend.models.imports import MAX_UPLOAD_BYTES

MAX_BODY_BYTES = 64_000
_MISSION_ROUTES = re.compile(
    r"/api/(plan|stretch|convert|rehearsals|missions(/[^/]+)?|vehicles/[^/]+/mission)"
)


async def close_socket(send: Send, code: int, reason: str = "") -> None:
    with suppress(OSError, RuntimeError):  # It has closed already.
        await send({"type": "websocket.close", "code": code, "reason": reason})


def small_messages(receive: Receive, send: Send) -> Receive:
    async def receiving() -> Message:
        message = await receive()
        if len(message.get("text") or message.get("bytes") or "") <= MAX_BODY_BYTES:
            return message
        code = status.WS_1009_MESSAGE_TOO_BIG
        await close_socket(send, code, f"a message is over the limit of {MAX_BODY_BYTES:,} bytes")
        return {"type": "websocket.disconnect", "code": code}

    return receiving


def limited_body(scope: Scope, receive: Receive) -> Receive:
    carries_mission = _MISSION_ROUTES.fullmatch(scope["path"])
    # A little under the link's limit, so that an accepted mission always fits through it.
    limit = MAX_MESSAGE_BYTES - 1_000_000 if carries_mission else MAX_BODY_BYTES
    if scope["path"] == "/api/imports":
        limit = MAX_UPLOAD_BYTES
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
