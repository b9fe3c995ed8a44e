"""Keeps other sites' pages out, also those that point a name of their own at this machine."""

from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection


def check_host(connection: HTTPConnection, allowed: Collection[str]) -> None:
    try:
        name = urlsplit("//" + connection.headers.get("host", "")).hostname or ""
    except ValueError:
        name = ""
    if name.removesuffix(".") not in allowed:
        raise HTTPException(
            400, f"this server does not answer to {name[:100]!r}; start it with --allow-host"
        )


def check_origin(connection: HTTPConnection, by_cookie: bool) -> None:
    origin = connection.headers.get("origin")
    # SameSite does not tell ports apart, and browsers send Origin with all but plain reads.
    if origin is None and (not by_cookie or connection.scope.get("method") in ("GET", "HEAD")):
        return
    host = connection.headers.get("host", "").lower()
    # Plain HTTP may have been HTTPS before a proxy, but never the other way round.
    schemes = ("https",) if connection.scope["scheme"] in ("https", "wss") else ("http", "https")
    if (origin or "").lower() not in [f"{scheme}://{host}" for scheme in schemes]:
        raise HTTPException(403, "the request comes from another site's page")
