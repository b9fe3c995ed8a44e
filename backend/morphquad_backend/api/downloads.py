"""Answers that the browser saves as files."""

import re
from collections.abc import AsyncIterator
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import iterate_in_threadpool

from morphquad_backend.archive.exports.formats import Pieces


def download(content: bytes | Pieces, filename: str, media_type: str) -> Response:
    headers = {"Content-Disposition": _attachment(filename)}
    if isinstance(content, bytes):
        return Response(content, headers=headers, media_type=media_type)
    # Made before the status is sent, so that a failure to begin is a proper refusal.
    first = next(content, b"")
    return StreamingResponse(_streamed(first, content), headers=headers, media_type=media_type)


async def _streamed(first: bytes, rest: Pieces) -> AsyncIterator[bytes]:
    try:
        yield first
        async for piece in iterate_in_threadpool(rest):
            yield piece
    finally:
        rest.close()


def _attachment(filename: str) -> str:
    name = re.sub(r"[^\w.+-]+", "-", filename)[-150:].strip("-.") or "flight"
    plain = re.sub(r"[^A-Za-z0-9_.+-]", "_", name)
    extended = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return f'attachment; filename="{plain}"{extended}'
