import asyncio
from types import SimpleNamespace

import pytest

from morphquad_agent.link import connection
from morphquad_agent.link.connection import Link, TurnedAway
from morphquad_agent.link.heartbeat import Heartbeat
from support.scripted_http import HANG_UP, proxy_error, scripted_http


def test_it_redials_through_a_proxys_errors_at_uneven_times(monkeypatch, caplog):
    pauses = []

    async def sleep(seconds):
        pauses.append(seconds)

    monkeypatch.setattr(connection, "asyncio", SimpleNamespace(sleep=sleep))
    outage = [proxy_error(502), proxy_error(502), proxy_error(503), proxy_error(504), HANG_UP]
    answers = iter([*outage, (401, {"detail": "wrong token"})])
    with scripted_http(lambda *_: next(answers)) as url, pytest.raises(TurnedAway, match="token"):
        asyncio.run(Link(url, "token", None, None, None, None, Heartbeat()).run())
    assert len(set(pauses)) == len(outage) and all(0.25 <= pause <= 0.75 for pause in pauses)
    assert caplog.text.count("HTTP 502") == 1 and "Traceback" not in caplog.text
