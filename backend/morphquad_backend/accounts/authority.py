"""The one way to a vehicle: checks the role and the lease, and audits the result."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import TypeVar

from morphquad_agent.protocol.commands import ANY_OPERATOR, STREAMS
from morphquad_backend.accounts.audit import Audit, Details
from morphquad_backend.accounts.leases import Lease, Leases
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.accounts.throttle import Throttle
from morphquad_backend.errors import Busy, Conflict, Forbidden, NotFound
from morphquad_backend.models.access import Commander

T = TypeVar("T")

QUIET_S = 30.0
COMMANDS_PER_S, COMMAND_BURST = 200, 400


class Authority:
    """Decides who may command each vehicle. Every request to a vehicle goes through `act`."""

    def __init__(
        self,
        leases: Leases,
        audit: Audit,
        quiet_s: Callable[[str], float | None],
        is_disarmed: Callable[[str], bool],
    ) -> None:
        """`quiet_s` gives the seconds since a holder was last seen, or None once it is revoked.

        `is_disarmed` takes a vehicle's id, and raises if that vehicle is not linked to this server.
        """
        self._leases, self._audit = leases, audit
        self._quiet_s, self._is_disarmed = quiet_s, is_disarmed
        self._throttle = Throttle(COMMANDS_PER_S, COMMAND_BURST)

    async def act(
        self,
        principal: Principal,
        vehicle_id: str,
        action: str,
        details: Details | None,
        perform: Callable[[], Awaitable[T]],
    ) -> T:
        """Returns what `perform` does. A result whose `accepted` is False counts as refused."""
        limited = action not in ANY_OPERATOR and self._throttle.take(principal.holder) > 0
        stream = action in STREAMS or limited
        with self._audit.attempt(principal, action, details, vehicle_id, stream) as attempt:
            _require_operator(principal)
            if limited:
                raise Busy(f"over the limit of {COMMANDS_PER_S} commands a second")
            if action not in ANY_OPERATOR:
                await self._acquire(principal, vehicle_id, takeover=False)
            answer = await perform()
            if getattr(answer, "accepted", True) is False:
                attempt.result, attempt.reason = "refused", getattr(answer, "reason", None)
            return answer

    def commander(self, vehicle_id: str) -> Commander | None:
        lease = self._leases.get(vehicle_id)
        return _commander(lease) if lease else None

    def on_arrival(self, vehicle_id: str) -> None:
        self._leases.doubt(vehicle_id)

    def admit(self, principal: Principal, vehicle_id: str) -> None:
        """Raises unless an agent with these credentials may be that vehicle."""
        if principal.role == "admin" or (principal.role, principal.name) == ("vehicle", vehicle_id):
            return
        reason = "this token belongs to another vehicle"
        if self._audit.begins_burst((principal, "link")):
            self._audit.record(principal, "link", None, vehicle_id, "refused", reason)
        raise Forbidden(reason)

    async def take(self, principal: Principal, vehicle_id: str, takeover: bool) -> Commander:
        before = self._leases.get(vehicle_id)
        taken = before is not None and before.holder != principal.holder
        action = "take_over" if taken and takeover else "take_command"
        details = {"from": before.name} if before and taken else None
        with self._audit.attempt(principal, action, details, vehicle_id):
            _require_operator(principal)
            return _commander(await self._acquire(principal, vehicle_id, takeover))

    async def release(self, principal: Principal, vehicle_id: str) -> None:
        """Does nothing unless the principal commands the vehicle."""
        lease = await self._leases.confirmed(vehicle_id)
        mine = lease is not None and lease.holder == principal.holder
        if mine and await self._leases.swap(vehicle_id, lease, None):
            self._audit.record(principal, "release_command", None, vehicle_id)

    async def sweep(self, leases: Mapping[str, Lease]) -> None:
        """Frees those that have lapsed."""
        for vehicle_id, lease in leases.items():
            reason = self._why_lapsed(lease, vehicle_id)
            if reason and await self._leases.swap(vehicle_id, lease, None):
                self._audit.record(lease.name, "lose_command", None, vehicle_id, reason=reason)

    async def _acquire(self, principal: Principal, vehicle_id: str, takeover: bool) -> Lease:
        while True:
            held = await self._leases.confirmed(vehicle_id)
            if held and held.holder == principal.holder:
                return held
            disarmed = self._is_disarmed(vehicle_id)
            if held and not (takeover or (disarmed and _same_token(held, principal))):
                where = " from another page or script" if held.name == principal.name else ""
                raise Conflict(f"{held.name} commands {vehicle_id}{where}; take over first")
            mine = Lease(principal.name, principal.holder, principal.issuer, datetime.now(UTC))
            if await self._leases.swap(vehicle_id, held, mine):
                return mine

    def _why_lapsed(self, lease: Lease, vehicle_id: str) -> str | None:
        quiet_s = self._quiet_s(lease.holder)
        if quiet_s is None:
            return "signed out or revoked"
        # Not heard from since a restart, so it may be flying; or for another server to judge.
        with suppress(NotFound, Conflict):
            if quiet_s > QUIET_S and self._is_disarmed(vehicle_id):
                return f"away for over {QUIET_S:g} s"
        return None


def _require_operator(principal: Principal) -> None:
    if not principal.has("operator"):
        raise Forbidden(f"this needs the operator role, and {principal.name} is a {principal.role}")


def _same_token(lease: Lease, principal: Principal) -> bool:
    """One is a token, and the other a page that was signed in with it."""
    return principal.holder == lease.issuer or principal.issuer == lease.holder


def _commander(lease: Lease) -> Commander:
    return Commander(name=lease.name, holder=lease.holder, since=lease.since)
