"""Where it is kept who commands each vehicle."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Protocol

from sqlalchemy import Engine, delete, insert, select

from morphquad_backend.accounts.tables import LeaseRow
from morphquad_backend.database.writer import Writer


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
        """Another server may have changed the lease."""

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
        """No one else changes them."""

    async def confirmed(self, vehicle_id: str) -> Lease | None:
        return self.get(vehicle_id)

    async def refresh(self) -> None:
        """No one else changes them."""

    async def swap(self, vehicle_id: str, old: Lease | None, new: Lease | None) -> bool:
        if self._leases.get(vehicle_id) != old:
            return False
        self._leases.pop(vehicle_id, None)
        self._writer.submit(delete(LeaseRow).filter_by(vehicle_id=vehicle_id))
        if new:
            self._leases[vehicle_id] = new
            self._writer.submit(insert(LeaseRow).values(vehicle_id=vehicle_id, **asdict(new)))
        return True
