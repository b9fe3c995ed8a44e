"""The audit trail: who asked for what, when, and with what result. Rows are only ever added."""

import json
import time
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import Engine, insert, select
from sqlalchemy.orm import Session

from morphquad_backend.accounts.principal import Principal
from morphquad_backend.accounts.tables import AuditRow
from morphquad_backend.database.outages import AWAY, is_outage
from morphquad_backend.database.writer import Writer
from morphquad_backend.errors import NoAnswer, StationError
from morphquad_backend.models.access import AuditEntry, AuditResult
from morphquad_missions.errors import MissionError

BURST_GAP_S = 1.0
MAX_TEXT = 500
MAX_DETAILS = 4_000

Details = Mapping[str, Any]


@dataclass
class Attempt:
    details: dict[str, Any]
    result: AuditResult = "accepted"
    reason: str | None = None


class Audit:
    """Adds to the audit trail in the background, and reads it back."""

    def __init__(self, engine: Engine, writer: Writer) -> None:
        self._engine, self._writer = engine, writer
        self._bursts: OrderedDict[Hashable, float] = OrderedDict()

    def record(
        self,
        who: Principal | str,
        action: str,
        details: Details | None = None,
        vehicle_id: str | None = None,
        result: AuditResult = "accepted",
        reason: str | None = None,
        at: datetime | None = None,
    ) -> None:
        """Returns at once; the row is written in the background."""
        name, holder = (who, None) if isinstance(who, str) else (who.name, who.holder)
        row = insert(AuditRow).values(
            at=at or datetime.now(UTC),
            who=printable(name),
            holder=holder,
            vehicle_id=vehicle_id and printable(vehicle_id),
            action=printable(action),
            details=_bounded(details or {}),
            result=result,
            reason=reason and printable(reason),
        )
        self._writer.submit(row)

    @contextmanager
    def attempt(
        self,
        who: Principal | str,
        action: str,
        details: Details | None = None,
        vehicle_id: str | None = None,
        stream: bool = False,
    ) -> Iterator[Attempt]:
        """Records the block however it ends. With `stream`, only the first of a burst is kept."""
        at, attempt = datetime.now(UTC), Attempt(dict(details or {}))
        try:
            yield attempt
        except BaseException as error:
            known = isinstance(error, StationError | MissionError)
            attempt.result = "refused" if known and not isinstance(error, NoAnswer) else "unknown"
            attempt.reason = AWAY if is_outage(error) else str(error) or type(error).__name__
            raise
        finally:
            if not stream or self.begins_burst((who, action, vehicle_id, attempt.result)):
                result, reason = attempt.result, attempt.reason
                self.record(who, action, attempt.details, vehicle_id, result, reason, at)

    def begins_burst(self, key: Hashable) -> bool:
        now = time.monotonic()
        while self._bursts and now - next(iter(self._bursts.values())) > BURST_GAP_S:
            self._bursts.popitem(last=False)
        begins = self._bursts.pop(key, None) is None
        self._bursts[key] = now
        return begins

    def newest_first(
        self, limit: int, before: int | None = None, vehicle_id: str | None = None
    ) -> list[AuditEntry]:
        """Reads entries from the database, so it blocks."""
        self._writer.flush()
        query = select(AuditRow).order_by(AuditRow.id.desc()).limit(limit)
        if before is not None:
            query = query.where(AuditRow.id < before)
        if vehicle_id is not None:
            query = query.filter_by(vehicle_id=printable(vehicle_id))
        with Session(self._engine) as db:
            rows = db.scalars(query)
            return [AuditEntry.model_validate(row, from_attributes=True) for row in rows]


def printable(text: str) -> str:
    """The text, shortened, and without characters that upset a database or a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:MAX_TEXT])[:MAX_TEXT]


def _bounded(details: Details) -> Any:
    # It must not raise: the command has already been carried out.
    try:
        plain = to_jsonable_python(details, fallback=repr)
        text = json.dumps(plain, ensure_ascii=False, allow_nan=False).encode()
    except ValueError:
        return {"text": printable(repr(details))}
    return plain if len(text) <= MAX_DETAILS else {"text": printable(text.decode())}
