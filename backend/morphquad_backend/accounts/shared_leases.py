"""Leases for several servers: the database decides every change, and each server keeps a copy."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import TypeVar

from sqlalchemy import Engine, delete, insert
from sqlalchemy.exc import IntegrityError, SQLAlchemyError

from morphquad_backend.accounts.leases import Lease, stored_leases
from morphquad_backend.accounts.tables import LeaseRow
from morphquad_backend.errors import Unavailable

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
            self.doubt(vehicle_id)  # It may have been committed all the same.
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
