"""Puts the parts of access control together."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from sqlalchemy import Engine

from morphquad_backend.accounts.audit import Audit
from morphquad_backend.accounts.authenticator import Authenticator
from morphquad_backend.accounts.authority import Authority
from morphquad_backend.accounts.leases import LocalLeases, SharedLeases
from morphquad_backend.accounts.sign_in import SignIns
from morphquad_backend.accounts.store import Accounts
from morphquad_backend.database.writer import Writer
from morphquad_backend.errors import Unavailable

REFRESH_S = 1.0


class Access:
    """The parts of access control, wired together: accounts, sign-in, authority and audit."""

    def __init__(
        self,
        engine: Engine,
        admin_token: str,
        is_disarmed: Callable[[str], bool],
        shared: bool = False,
    ) -> None:
        """`shared` says that other servers use the database too."""
        self._writer = Writer(engine)
        self.accounts = Accounts(engine)
        self.audit = Audit(engine, self._writer)
        self.authenticator = Authenticator(admin_token, self.accounts)
        self.sign_ins = SignIns(self.authenticator, self.accounts, self.audit)
        self._leases = SharedLeases(engine) if shared else LocalLeases(engine, self._writer)
        self.authority = Authority(
            self._leases, self.audit, self.authenticator.quiet_s, is_disarmed
        )

    async def refresh(self) -> None:
        """Brings a change to the accounts into force."""
        # Read the leases first. A lease taken later could have a credential that this refresh
        # misses, and would be freed as revoked.
        leases = self._leases.all()
        if await self.authenticator.refresh():
            with suppress(Unavailable):
                await self._leases.refresh()
                await self.authority.sweep(leases)

    def commanders_here(self) -> set[str]:
        """The holders of leases who are using this server."""
        return set(
            filter(
                self.authenticator.is_here, (each.holder for each in self._leases.all().values())
            )
        )

    async def keep_fresh(self) -> NoReturn:
        while True:
            await asyncio.sleep(REFRESH_S)
            await self.refresh()

    def flush(self) -> None:
        self._writer.flush()
