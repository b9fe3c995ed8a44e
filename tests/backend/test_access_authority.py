"""The lease, the limits and the audit trail, with a stand-in for the vehicle."""

import asyncio
import sqlite3
import time
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest
from starlette.responses import Response

from morphquad_backend.accounts import authenticator as authenticator
from morphquad_backend.accounts import authority
from morphquad_backend.accounts.access import Access
from morphquad_backend.accounts.principal import ADMIN
from morphquad_backend.accounts.throttle import Throttle
from morphquad_backend.api import guard
from morphquad_backend.database.engine import open_database
from morphquad_backend.errors import Busy, Conflict, Forbidden, NoAnswer
from morphquad_backend.models.access import NewToken


class Bench:
    def __init__(self, path):
        self.path, self.disarmed, self.sent = path, True, []
        self.start()

    def start(self):
        self.access = Access(open_database(self.path), "secret", lambda _: self.disarmed)

    def person(self, name, role="operator"):
        token = self.access.accounts.add_token(NewToken(name=name, role=role))
        return asyncio.run(self.access.authenticator.by_token(token.secret))

    def page(self):
        cookie = asyncio.run(self.access.authenticator.open_session(ADMIN))
        return asyncio.run(self.access.authenticator.by_cookie(cookie))

    def act(self, principal, action, answer=None, details=None):
        async def perform():
            self.sent.append(action)
            if isinstance(answer, Exception):
                raise answer
            return answer

        return asyncio.run(self.access.authority.act(principal, "v", action, details, perform))

    def commander(self):
        asyncio.run(self.access.refresh())
        found = self.access.authority.commander("v")
        return found and found.holder

    def trail(self):
        return [(e.action, e.result) for e in reversed(self.access.audit.newest_first(1000))]


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path / "index.sqlite")


def test_one_commander_but_any_operator_may_stop_the_vehicle(bench):
    first, second = bench.person("first"), bench.person("second")
    bench.act(first, "arm")
    with pytest.raises(Conflict, match="first commands v"):
        bench.act(second, "start")
    with pytest.raises(Forbidden):
        bench.act(bench.person("guest", "viewer"), "kill")
    for action in ("land", "abort", "kill"):
        bench.act(second, action)
    asyncio.run(bench.access.authority.release(second, "v"))
    assert bench.commander() == first.holder
    asyncio.run(bench.access.authority.take(second, "v", takeover=True))
    with pytest.raises(Conflict):
        bench.act(first, "hold")
    assert bench.sent == ["arm", "land", "abort", "kill"]
    refused = [action for action, result in bench.trail() if result == "refused"]
    assert refused == ["start", "kill", "hold"] and ("take_over", "accepted") in bench.trail()


def test_a_token_and_its_page_share_only_a_disarmed_vehicle(bench):
    page = bench.page()
    for principal in (page, ADMIN, page):
        bench.act(principal, "load")
    with pytest.raises(Conflict):
        bench.act(bench.page(), "load")
    bench.disarmed = False
    with pytest.raises(Conflict, match="another page or script"):
        bench.act(ADMIN, "hold")


def test_a_lease_outlives_a_restart_and_lapses_only_when_quiet_and_disarmed(bench, monkeypatch):
    page = bench.page()
    bench.act(page, "arm")
    bench.access.flush()
    bench.start()
    assert bench.commander() == page.holder
    monkeypatch.setattr(authority, "QUIET_S", 0)
    with bench.access.authenticator.connected(page, lambda: None):
        assert bench.commander() == page.holder
    bench.disarmed = False
    assert bench.commander() == page.holder
    bench.disarmed = True
    assert bench.commander() is None


def test_a_commander_who_is_at_another_server_keeps_the_lease(bench, monkeypatch):
    page, now = bench.page(), time.monotonic()
    bench.act(page, "arm")
    assert bench.access.commanders_here() == {page.holder}
    monkeypatch.setattr(authenticator, "time", SimpleNamespace(monotonic=lambda: now))
    now += 60
    bench.access.authenticator.hear_of(page.holder)
    assert bench.commander() == page.holder and bench.access.commanders_here() == set()
    now += 60
    assert bench.commander() is None


def test_signing_out_frees_a_flying_vehicle(bench):
    page = bench.page()
    bench.act(page, "arm")
    bench.disarmed = False
    bench.access.accounts.close_session(page.holder)
    assert bench.commander() is None


def test_the_trail_has_each_result_and_one_entry_for_a_burst(bench):
    bench.act(ADMIN, "arm", SimpleNamespace(accepted=False, reason="low\0\ud800"), {"x": "\ud800"})
    with pytest.raises(NoAnswer):
        bench.act(ADMIN, "kill", NoAnswer("silence"), {"x": float("nan")})
    for _ in range(20):
        bench.act(ADMIN, "jog")
    assert bench.trail() == [("arm", "refused"), ("kill", "unknown"), ("jog", "accepted")]


def test_kill_does_not_wait_for_a_locked_database(bench):
    page = bench.page()
    with closing(sqlite3.connect(bench.path)) as db:
        db.execute("BEGIN EXCLUSIVE")
        bench.act(page, "arm")
        bench.act(page, "kill")
        assert bench.sent == ["arm", "kill"]
        assert db.execute("SELECT count(*) FROM audit").fetchone() == (0,)
    assert bench.trail() == [("arm", "accepted"), ("kill", "accepted")]


def test_limits_never_block_land_or_kill(bench, monkeypatch):
    monkeypatch.setattr(authority, "COMMANDS_PER_S", 1e-6)
    monkeypatch.setattr(authority, "COMMAND_BURST", 1)
    monkeypatch.setattr(guard, "REQUESTS_PER_S", 1e-6)
    monkeypatch.setattr(guard, "REQUEST_BURST", 1)
    bench.start()
    bench.act(ADMIN, "arm")
    with pytest.raises(Busy):
        bench.act(ADMIN, "hold")
    bench.act(ADMIN, "land")
    bench.act(ADMIN, "kill")
    assert bench.sent == ["arm", "land", "kill"]

    async def statuses(*paths):
        app = httpx.ASGITransport(
            guard.Guard(Response(), bench.access.authenticator, ["localhost"])
        )
        async with httpx.AsyncClient(transport=app, base_url="http://localhost/api") as client:
            headers = {"Authorization": "Bearer secret"}
            return [(await client.post(path, headers=headers)).status_code for path in paths]

    assert asyncio.run(statuses("/plan", "/plan", "/vehicles/v/commands")) == [200, 429, 200]


def test_a_throttle_refills_at_its_rate():
    now = 0.0
    throttle = Throttle(per_second=0.5, burst=2, clock=lambda: now)
    assert [throttle.take("a") for _ in range(3)] == [0, 0, 2]
    assert throttle.take("b") == 0
    now = 1000.0
    assert [throttle.take("a") for _ in range(3)] == [0, 0, 2]
