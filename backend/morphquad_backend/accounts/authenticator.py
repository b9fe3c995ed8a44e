"""Decides whose credentials a request carries.

Every good credential is held in memory and reread in the background, so a request that has one
never waits for the database.
"""

import asyncio
import hmac
import logging
import math
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from sqlalchemy.exc import SQLAlchemyError

from morphquad_backend.accounts.principal import ADMIN, Principal
from morphquad_backend.accounts.store import Accounts, token_digest

logger = logging.getLogger(__name__)

# Unknown credentials cause a reread, but no more often than this.
MIN_REREAD_S = 0.05
HERE_S = 2.0


class Authenticator:
    """Turns a token or a cookie into a Principal, and tracks when each was last used."""

    def __init__(self, admin_token: str, accounts: Accounts) -> None:
        self._admin_token = admin_token.encode()
        self._accounts = accounts
        # Browsers share cookies among a host's ports, so each station needs its own name.
        self.cookie_name = "morphquad_" + self._keyed("name")[:8]
        # One thread, so that an older reading can never replace a newer one.
        self._reader = ThreadPoolExecutor(1, "credentials")
        self._next_reading: asyncio.Task[None] | None = None
        self._sockets: dict[Callable[[], None], Principal] = {}
        self._open: Counter[str] = Counter()
        self._heard: dict[str, float] = {}
        self._heard_elsewhere: dict[str, float] = {}
        self._readable = True
        self._adopt(*accounts.credentials())

    async def by_token(self, token: str) -> Principal | None:
        if hmac.compare_digest(token.encode(errors="replace"), self._admin_token):
            return self._hear(ADMIN)
        digest = token_digest(token)
        if digest not in self._tokens:
            await self._refresh_soon()
        return self._hear(self._tokens.get(digest))

    async def by_cookie(self, cookie: str) -> Principal | None:
        digest = self._keyed(cookie)
        if cookie and digest not in self._sessions:
            await self._refresh_soon()
        return self._hear(self._sessions.get(digest))

    async def open_session(self, opener: str | Principal) -> str:
        """Returns the cookie's value."""
        cookie = secrets.token_urlsafe(32)
        await asyncio.to_thread(self._accounts.open_session, self._keyed(cookie), opener)
        await self.refresh()
        return cookie

    async def refresh(self) -> bool:
        """Rereads the credentials if it can, and ends the sockets of those that changed or went."""
        loop = asyncio.get_running_loop()
        try:
            self._adopt(*await loop.run_in_executor(self._reader, self._accounts.credentials))
        except SQLAlchemyError as error:
            # Whoever could land a vehicle a moment ago still can.
            if self._readable:
                cause = getattr(error, "orig", error)
                logger.warning("Cannot read the accounts; keeping the known ones (%s)", cause)
            self._readable = False
        else:
            self._readable = True
        return self._readable

    @contextmanager
    def connected(self, principal: Principal, end: Callable[[], None]) -> Iterator[None]:
        """Marks a socket as open. `end` is called if its credential stops being good."""
        self._sockets[end] = principal
        self._open[principal.holder] += 1
        try:
            yield
        finally:
            self._sockets.pop(end, None)
            self._open -= Counter([principal.holder])
            self._hear(principal)

    def quiet_s(self, holder: str) -> float | None:
        """How long since the holder was last here, or None if its credential is gone."""
        if holder not in self._heard:
            return None
        last = max(self._heard[holder], self._heard_elsewhere.get(holder, -math.inf))
        return 0.0 if self._open[holder] else time.monotonic() - last

    def is_here(self, holder: str) -> bool:
        """Whether the holder is using this server."""
        recent = time.monotonic() - self._heard.get(holder, -math.inf) < HERE_S
        return recent or self._open[holder] > 0

    def hear_of(self, holder: str) -> None:
        """The holder is using another server."""
        if holder in self._heard:
            self._heard_elsewhere[holder] = time.monotonic()

    def _adopt(self, tokens: dict[str, Principal], sessions: dict[str, Principal]) -> None:
        self._tokens, self._sessions = tokens, sessions
        good, now = {ADMIN, *tokens.values(), *sessions.values()}, time.monotonic()
        self._heard = {each.holder: self._heard.get(each.holder, now) for each in good}
        self._heard_elsewhere = {k: v for k, v in self._heard_elsewhere.items() if k in self._heard}
        for end, principal in list(self._sockets.items()):
            if principal not in good:
                del self._sockets[end]
                end()

    async def _refresh_soon(self) -> None:
        """The command line, or another server, may have just made the credential."""

        async def read() -> None:
            await asyncio.sleep(MIN_REREAD_S)
            self._next_reading = None
            await self.refresh()

        self._next_reading = self._next_reading or asyncio.create_task(read())
        await asyncio.shield(self._next_reading)

    def _hear(self, principal: Principal | None) -> Principal | None:
        if principal and principal.holder in self._heard:
            self._heard[principal.holder] = time.monotonic()
        return principal

    def _keyed(self, text: str) -> str:
        # Keyed, so that replacing the admin token ends every session.
        return hmac.new(self._admin_token, text.encode(errors="replace"), "sha256").hexdigest()
