"""Whether the link works both ways, judged from the server's echoes of the agent's clock."""

import math

from morphquad_agent.protocol.messages import MAX_ROUND_TRIP_S

BEAT_PERIOD_S = 0.1
STALLED_AFTER_S = 0.9


class Heartbeat:
    """Late echoes count only once they come steadily, so a backlog that drains proves nothing."""

    def __init__(self) -> None:
        self._alive_until = -math.inf
        self._heard_at = self._steady_since = -math.inf
        self._round_trip_s: float | None = None

    def hear(self, echoed: float, now: float) -> None:
        if now - self._heard_at >= STALLED_AFTER_S:
            self._steady_since = now
        self._heard_at, self._round_trip_s = now, max(0.0, now - echoed)
        steady = now - self._steady_since >= STALLED_AFTER_S
        counts_from = now if steady and self._round_trip_s < MAX_ROUND_TRIP_S else echoed
        self._alive_until = counts_from + STALLED_AFTER_S

    def lose(self) -> None:
        self._alive_until = self._heard_at = -math.inf

    def alive(self, now: float) -> bool:
        return now < self._alive_until

    def round_trip_s(self, now: float) -> float | None:
        return self._round_trip_s if self.alive(now) else None
