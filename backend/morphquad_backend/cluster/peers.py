"""The other servers: whether each is still heard, and what its clock reads."""

import time
from collections.abc import Callable
from dataclasses import dataclass

SILENT_AFTER_S = 2.0
# Far more than two clocks drift apart.
DRIFT = 1e-3


@dataclass
class _Peer:
    offset: float  # Its clock minus ours.
    updated_at: float
    sent_at: float  # Of its newest message, on our clock.


class Peers:
    """The other servers. Silent ones are remembered, so a stalled bus's backlog shows as old."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._peers: dict[str, _Peer] = {}

    def hear(self, server: str, its_clock: float) -> float:
        """When the message was sent, on our clock. That leaves out the bus's shortest delay."""
        now = self._clock()
        peer = self._peers.setdefault(server, _Peer(its_clock - now, now, now))
        # Delay only makes its clock seem earlier, so the least delayed message is the best guide.
        peer.offset = max(its_clock - now, peer.offset - DRIFT * (now - peer.updated_at))
        peer.updated_at, sent_at = now, its_clock - peer.offset
        peer.sent_at = max(peer.sent_at, sent_at)
        return sent_at

    def on_its_clock(self, server: str, moment: float) -> float:
        """Errs towards earlier, so that a request expires early rather than late."""
        return moment + self._peers[server].offset

    def __contains__(self, server: str) -> bool:
        peer = self._peers.get(server)
        return peer is not None and self._clock() - peer.sent_at < SILENT_AFTER_S

    def __len__(self) -> int:
        return sum(server in self for server in list(self._peers))
