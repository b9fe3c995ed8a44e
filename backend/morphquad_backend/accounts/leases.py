"""Leases, which record who commands each vehicle, for one server or for several."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Protocol, TypeVar

from sqlalchemy import Engine, delete, insert, select
from sqlalchemy.exc import IntegrityError, SQLAlchemyError

from morphquad_backend.accounts.tables import LeaseRow
from morphquad_backend.database.writer import Writer
from morphquad_backend.errors import Unavailable


@dataclass(frozen=True)
class Lease:
    name: str
    holder: str
    issuer: str | None
    since: datetime


class Leases(Protocol):
    def get(self, vehicle_id: str) -> Lease | None:
        """Called for every telemetry frame, so it must not block."""

    def all(self) -> dict[str, Lease]: ...

    def doubt(self, vehicle_id: str) -> None:
        """Marks the lease to be read again, because another server may have changed it."""

    async def confirmed(self, vehicle_id: str) -> Lease | None:
        """The lease, once it is no longer in doubt. This and the next two may raise Unavailable."""

    async def refresh(self) -> None:
        """Learns what other servers have changed."""

    async def swap(self, vehicle_id: str, old: Lease | None, new: Lease | None) -> bool:
        """Atomic. Does nothing and returns False unless the lease is still `old`."""


def stored_leases(engine: Engine) -> dict[str, Lease]:
    with engine.connect() as connection:
        rows = connection.execute(select(LeaseRow))
        return {row.vehicle_id: Lease(row.name, row.holder, row.issuer, row.since) for row in rows}


class LocalLeases:
    """For one server: decided in memory, and copied to the database to outlive a restart."""

    def __init__(self, engine: Engine, writer: Writer) -> None:
        self._writer = writer
        self._leases = stored_leases(engine)

    def get(self, vehicle_id: str) -> Lease | None:
        return self._leases.get(vehicle_id)

    def all(self) -> dict[str, Lease]:
        return dict(self._leases)

    def doubt(self, vehicle_id: str) -> None:
        """Does nothing, because no other server changes these leases."""

    async def confirmed(self, vehicle_id: str) -> Lease | None:
        return self.get(vehicle_id)

    async def refresh(self) -> None:
        """Does nothing, because no other server changes these leases."""

    async def swap(self, vehicle_id: str, old: Lease | None, new: Lease | None) -> bool:
        if self._leases.get(vehicle_id) != old:
            return False
        self._leases.pop(vehicle_id, None)
        self._writer.submit(delete(LeaseRow).filter_by(vehicle_id=vehicle_id))
        if new:
            self._leases[vehicle_id] = new
            self._writer.submit(insert(LeaseRow).values(vehicle_id=vehicle_id, **asdict(new)))
        return True


T = TypeVar("T")

PATIENCE_S = 2.0


class SharedLeases:
    """Only the server that holds a vehicle's link passes its commands on.

    So that server's copy says who commands, and the commander never waits for the database.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._leases = stored_leases(engine)
        # One thread, so that an older reading can never replace a newer one.
        self._thread = ThreadPoolExecutor(1, "leases")
        self._doubted: dict[str, object] = {}

    def get(self, vehicle_id: str) -> Lease | None:
        return self._leases.get(vehicle_id)

    def all(self) -> dict[str, Lease]:
        return dict(self._leases)

    def doubt(self, vehicle_id: str) -> None:
        self._doubted[vehicle_id] = object()

    async def confirmed(self, vehicle_id: str) -> Lease | None:
        while vehicle_id in self._doubted:
            await self.refresh()
        return self.get(vehicle_id)

    async def refresh(self) -> None:
        await self._read_after(lambda: None)

    async def swap(self, vehicle_id: str, old: Lease | None, new: Lease | None) -> bool:
        try:
            return await self._read_after(lambda: self._store(vehicle_id, old, new))
        except BaseException:
            self.doubt(vehicle_id)  # The change may have been committed despite the error.
            raise

    async def _read_after(self, change: Callable[[], T]) -> T:
        doubts = dict(self._doubted)
        work = self._thread.submit(lambda: (change(), stored_leases(self._engine)))
        try:
            async with asyncio.timeout(PATIENCE_S):
                result, self._leases = await asyncio.wrap_future(work)
        except (SQLAlchemyError, TimeoutError):
            raise Unavailable(
                "the database cannot be reached, so command cannot be given or confirmed; "
                "land, abort and kill still work"
            ) from None
        self._doubted = {k: v for k, v in self._doubted.items() if doubts.get(k) is not v}
        return result

    def _store(self, vehicle_id: str, old: Lease | None, new: Lease | None) -> bool:
        try:
            with self._engine.begin() as connection:
                if old:
                    held = {"vehicle_id": vehicle_id, "holder": old.holder, "since": old.since}
                    if not connection.execute(delete(LeaseRow).filter_by(**held)).rowcount:
                        return False
                if new:
                    row = {"vehicle_id": vehicle_id, **asdict(new)}
                    connection.execute(insert(LeaseRow).values(row))
        except IntegrityError:
            return False
        return True
