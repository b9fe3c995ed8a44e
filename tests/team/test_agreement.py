"""How servers come to agree on time, on who has a vehicle, and on who commands it."""

import asyncio
import time
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from itertools import permutations
from types import SimpleNamespace

import pytest

from morphquad_backend.accounts.leases import Lease, SharedLeases
from morphquad_backend.cluster.bus import Bus
from morphquad_backend.cluster.membership import open_bus
from morphquad_backend.cluster.peers import Peers
from morphquad_backend.errors import StationError
from morphquad_backend.fleet import relay
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.fleet.relayed import RelayedVehicle, VehicleReport
from morphquad_backend.settings import Settings
from morphquad_backend.storage.stores import open_stores
from support.frames import frame


def report(instance="agent", joined_at=0, name="v", glance=True, **vehicle):
    view = frame(name, **vehicle)
    return VehicleReport(instance=instance, joined_at=joined_at, glance=glance, vehicle=view)


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.02)


@asynccontextmanager
async def running(*services):
    tasks = [asyncio.create_task(each.run()) for each in services]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


def test_a_backlog_neither_passes_for_fresh_nor_revives_its_sender():
    now = 10.0
    peers = Peers(lambda: now)
    assert peers.hear("a", 5000.0) == 10 and "a" in peers
    now = 20.0
    assert peers.hear("a", 5001.0) == pytest.approx(11, abs=0.02) and "a" not in peers
    assert 5009.98 < peers.on_its_clock("a", now) <= 5010
    assert peers.hear("a", 5010.0) == 20 and len(peers) == 1


@pytest.mark.parametrize(
    ("winner", "loser"),
    [
        pytest.param(report(clock=2), report(clock=1), id="it-moved"),
        pytest.param(report("x", 1), report("y", 2, clock=9), id="twins"),
        pytest.param(report("y", 2), report("x", 1, age_s=3), id="a-silent-holder"),
        pytest.param(
            report("y", connected=False, age_s=5),
            report("x", connected=False, age_s=9),
            id="both-gone",
        ),
    ],
)
def test_servers_pick_the_same_claim_in_whatever_order_they_hear(winner, loser):
    for order in permutations([("right", winner), ("wrong", loser)]):
        fleet = Fleet(None)
        for server, each in order:
            fleet.hear(RelayedVehicle(server, time.monotonic(), each))
        assert fleet.server_of("v") == "right"


def test_a_relayed_frame_ages_on_its_way_and_a_late_one_is_dropped():
    fleet, now = Fleet(None), time.monotonic()
    fleet.hear(RelayedVehicle("a", now - 0.6, report()))
    assert fleet.views() == []
    fleet._relayed["v"] = RelayedVehicle("a", now - 0.2, report(age_s=0.1))
    assert fleet.view("v").age_s >= 0.3 - 1e-9


def test_of_servers_that_change_a_lease_at_once_exactly_one_succeeds(postgres, tmp_path):
    engine = open_stores(Settings(data=tmp_path, database_url=postgres.new_database())).engine
    servers = [SharedLeases(engine) for _ in range(4)]

    async def race():
        held = None
        for _ in range(10):
            wanted = [Lease(name, name, None, datetime.now(UTC)) for name in "abcd"]
            swaps = (each.swap("v", held, new) for each, new in zip(servers, wanted, strict=True))
            won = await asyncio.gather(*swaps)
            assert sum(won) == 1
            held = wanted[won.index(True)]
            assert [each.get("v") for each in servers] == [held] * 4
        assert await servers[0].swap("v", held, None)
        servers[1].doubt("v")
        assert await servers[1].confirmed("v") is None

    asyncio.run(race())
    engine.dispose()


def test_a_server_with_another_token_is_ignored(nats, caplog):
    async def meet():
        mine, friend, stranger = (Bus([nats.url], secret) for secret in ("a", "a", "b"))
        heard = []
        mine.listen("news", lambda message: heard.append(message.payload))

        def both_arrived():
            stranger.publish("news", b"stranger")
            friend.publish("news", b"friend")
            return heard and "another MORPHQUAD_TOKEN" in caplog.text

        async with running(mine, friend, stranger):
            await until(both_arrived)
        return heard

    assert set(asyncio.run(meet())) == {b"friend"}


def test_in_a_large_fleet_only_watched_vehicles_cross_at_full_rate(nats, monkeypatch):
    monkeypatch.setattr(relay, "ALWAYS_FOLLOWED", 1)

    async def follow():
        present = set()
        authenticator = SimpleNamespace(hear_of=present.add)
        access = SimpleNamespace(commanders_here=lambda: {"pilot"}, authenticator=authenticator)
        buses, fleet = [Bus([nats.url], "secret") for _ in range(2)], Fleet(None)
        there, here = (
            relay.Relay(buses[0], Fleet(None), access),
            relay.Relay(buses[1], fleet, access),
        )

        def clocks_after(glance, clock):
            for name in ("a.1", "b"):
                there.share(report(name=name, glance=glance, clock=clock))
            return [each.telemetry.clock for each in fleet.views()]

        async with running(*buses, there, here):
            with fleet.viewers.subscribe("a.1"):
                await until(lambda: clocks_after(True, 1) == [1, 1] and present)
                await until(lambda: clocks_after(False, 2)[0] == 2)
                await asyncio.sleep(0.1)
                return clocks_after(False, 2), present

    assert asyncio.run(follow()) == ([2, 1], {"pilot"})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"s3_url": None, "token": None}, "needs MORPHQUAD_S3_URL and MORPHQUAD_TOKEN"),
        ({"nats_url": "http://user:hush@127.0.0.1"}, "must look like nats://"),
        ({"nats_url": "nats://user:hush@127.0.0.1:port"}, "must look like nats://"),
    ],
)
def test_incomplete_settings_are_refused_by_name(given, words):
    whole = {"database_url": "postgresql://127.0.0.1/a", "s3_url": "http://127.0.0.1/b"}
    whole |= {"token": "t", "nats_url": "nats://127.0.0.1"}
    with pytest.raises(StationError, match=words) as refusal:
        open_bus(Settings(**whole | given))
    assert "hush" not in str(refusal.value)
