"""Walks every route and socket of the app with every role, and with none."""

import asyncio
import re

import httpx
import pytest
from fastapi.routing import iter_route_contexts
from websockets.exceptions import InvalidStatus

from morphquad_backend.api.app import create_api
from support.accounts import bearer, make_token, signed_in

pytestmark = pytest.mark.both_stores

ROUTES = sorted(
    (method, route.path)
    for route in iter_route_contexts(create_api().routes)
    for method in route.methods or ["SOCKET"]
)
EVERYONE = {"viewer", "operator", "admin"}
# Stated apart from the routes' own declarations: reading is for everyone, the rest for operators.
EXCEPTIONS = {
    ("POST", "/api/plan"): EVERYONE,
    ("DELETE", "/api/session"): EVERYONE,
    ("SOCKET", "/api/live"): EVERYONE,
    ("SOCKET", "/api/agent"): {"vehicle", "admin"},
}


def allowed(method, path):
    if re.match("/api/(users|tokens|audit)", path):
        return {"admin"}
    return EXCEPTIONS.get((method, path), EVERYONE if method == "GET" else {"operator", "admin"})


def answer(server, client, method, path, headers):
    path = re.sub(r"\{\w+\}", "x", path)
    if method != "SOCKET":
        return client.request(method, path, json={}, headers=headers).status_code
    try:
        with server.socket(path, headers):
            return 101
    except InvalidStatus as refusal:
        return refusal.response.status_code


def walk(server, headers):
    assert {("GET", "/api/flights"), ("SOCKET", "/api/live")} <= set(ROUTES)
    # Signing out comes last, and signing in is open to all.
    routes = sorted(ROUTES, key=lambda route: route == ("DELETE", "/api/session"))
    routes.remove(("POST", "/api/session"))
    with server.client() as client:
        return {route: answer(server, client, *route, headers) for route in routes}


@pytest.mark.parametrize(
    "role, way",
    [("vehicle", "token"), *((r, way) for r in sorted(EVERYONE) for way in ("token", "password"))],
)
def test_each_role_reaches_exactly_its_routes(server, role, way):
    headers = bearer(make_token(server, role)) if way == "token" else signed_in(server, role)
    for (method, path), status in walk(server, headers).items():
        if role in allowed(method, path) and (way, path) != ("password", "/api/agent"):
            assert status not in (401, 403) and status < 500, (method, path)
        else:
            assert status == 403, (method, path)


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}])
def test_nothing_is_open_without_credentials(server, headers):
    for (method, path), status in walk(server, headers).items():
        assert status == (403 if method == "SOCKET" else 401), (method, path)


@pytest.mark.parametrize("origin", ["http://127.0.0.1:1", "null"])
def test_nothing_is_open_to_another_sites_page(server, origin):
    assert set(walk(server, signed_in(server, "admin") | {"Origin": origin}).values()) == {403}


def test_a_route_that_declares_no_role_is_refused():
    app = create_api()
    app.get("/api/forgotten")(lambda: "reached")
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app))
    response = asyncio.run(client.get("http://localhost/api/forgotten"))
    assert response.status_code == 403 and "declares no role" in response.json()["detail"]
