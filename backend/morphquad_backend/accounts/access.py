"""Puts the parts of access control together."""

import asyncio
from collections.abc import Callable
from typing import NoReturn

from sqlalchemy import Engine

from morphquad_backend.accounts.audit import Audit
from morphquad_backend.accounts.authority import Authority
from morphquad_backend.accounts.gate import Gate
from morphquad_backend.accounts.leases import LocalLeases
from morphquad_backend.accounts.sign_in import SignIns
from morphquad_backend.accounts.store import Accounts
from morphquad_backend.database.writer import Writer

REFRESH_S = 1.0


class Access:
    def __init__(
        self, engine: Engine, admin_token: str, is_disarmed: Callable[[str], bool]
    ) -> None:
        self._writer = Writer(engine)
        self.accounts = Accounts(engine)
        self.audit = Audit(engine, self._writer)
        self.gate = Gate(admin_token, self.accounts)
        self.sign_ins = SignIns(self.gate, self.accounts, self.audit)
        leases = LocalLeases(engine, self._writer)
        self.authority = Authority(leases, self.audit, self.gate.quiet_s, is_disarmed)

    async def refresh(self) -> None:
        """Brings a change to the accounts into force."""
        await self.gate.refresh()
        await self.authority.sweep()

    async def keep_fresh(self) -> NoReturn:
        while True:
            await asyncio.sleep(REFRESH_S)
            await self.refresh()

    def flush(self) -> None:
        self._writer.flush()
