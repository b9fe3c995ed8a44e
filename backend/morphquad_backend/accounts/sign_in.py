"""Checks a password or a token, and slows guessing down."""

import asyncio
import math
from concurrent.futures import ThreadPoolExecutor

from morphquad_backend.accounts.audit import Audit, printable
from morphquad_backend.accounts.authenticator import Authenticator
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.accounts.store import Accounts
from morphquad_backend.accounts.throttle import Throttle
from morphquad_backend.errors import Busy, Forbidden, Unauthorized


class SignIns:
    def __init__(self, authenticator: Authenticator, accounts: Accounts, audit: Audit) -> None:
        self._authenticator, self._accounts, self._audit = authenticator, accounts, audit
        # Limited by name and address together. By name alone, anyone could lock an operator out.
        self._per_account = Throttle(1 / 30, burst=5)
        self._per_address = Throttle(1 / 5, burst=30)
        # Its own thread, so that waiting hashes hold up nothing else.
        self._hashing = ThreadPoolExecutor(1, "passwords")

    async def with_password(self, name: str, password: str, address: str) -> str:
        """Returns the user's name as it is stored."""
        name = printable(name.strip().lower())
        self._count_attempt(name, address)
        check = self._hashing.submit(self._accounts.password_is_right, name, password)
        if not await asyncio.wrap_future(check):
            raise self._wrong(name, address, "the name or the password is wrong")
        self._per_account.give_back((name, address))
        self._per_address.give_back(address)
        return name

    async def with_token(self, token: str, address: str) -> Principal:
        """A valid token is never rate-limited, since it would work as a Bearer token anyway."""
        principal = await self._authenticator.by_token(token.strip())
        if principal is None:
            self._count_attempt(None, address)
            raise self._wrong("unknown", address, "the token is wrong")
        if not principal.has("viewer"):
            raise Forbidden("a vehicle's token is good only for that vehicle's link")
        return principal

    def _count_attempt(self, name: str | None, address: str) -> None:
        if wait_s := self._per_account.take((name, address)) or self._per_address.take(address):
            reason = "too many failed sign-ins"
            if self._audit.begins_burst(("sign_in", address)):
                self._record(name or "unknown", address, reason)
            raise Busy(f"{reason}; try again in {math.ceil(wait_s)} s")

    def _wrong(self, name: str, address: str, reason: str) -> Unauthorized:
        self._record(name, address, reason)
        return Unauthorized(reason)

    def _record(self, name: str, address: str, reason: str) -> None:
        self._audit.record(name, "sign_in", {"address": address}, result="refused", reason=reason)
