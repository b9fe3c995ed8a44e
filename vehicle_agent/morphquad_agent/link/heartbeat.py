"""Whether the link works both ways, judged from the server's echoes of the agent's clock."""

import math

BEAT_PERIOD_S = 0.1
STALLED_AFTER_S = 0.9


class Heartbeat:
    """An echo counts from when its frame was sent, so a backlog that drains proves nothing."""

    def __init__(self) -> None:
        self._echoed = -math.inf
        self._round_trip_s: float | None = None

    def hear(self, echoed: float, now: float) -> None:
        self._echoed, self._round_trip_s = echoed, max(0.0, now - echoed)

    def lose(self) -> None:
        self._echoed = -math.inf

    def alive(self, now: float) -> bool:
        return now - self._echoed < STALLED_AFTER_S

    def round_trip_s(self, now: float) -> float | None:
        return self._round_trip_s if self.alive(now) else None
