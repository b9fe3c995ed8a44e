"""An agent's clock, as the server estimates it from the frames of one connection."""

import math

from morphquad_agent.protocol.messages import MAX_ROUND_TRIP_S

# Frames that waited longer than this in a stalled link must not pass for live ones.
STALE_S = 0.5
# Far more than two clocks drift apart between frames.
DRIFT_PER_FRAME_S = 1e-4
# Frames that come late but steadily for this long show a slower link, and not a backlog.
SETTLE_S = 3.0
_LATE_S = 0.2


class AgentClock:
    """A frame's delay only makes the clock seem earlier, so requests expire early, never late."""

    def __init__(self) -> None:
        self.offset = -math.inf
        """Add it to our monotonic clock. It comes from the least delayed recent frame."""
        self._best = self._late_offset = -math.inf
        self._heard_at = self._late_since = -math.inf

    def hear(self, clock: float, now: float) -> None:
        offset = clock - now
        self.offset = max(offset, self.offset - DRIFT_PER_FRAME_S)
        self._best = max(offset, self._best - DRIFT_PER_FRAME_S)
        late = self.offset - offset > _LATE_S and self._best - offset < MAX_ROUND_TRIP_S / 2
        if not late or now - self._heard_at > STALE_S:
            self._late_since, self._late_offset = now, -math.inf
        else:
            self._late_offset = max(self._late_offset, offset)
            if now - self._late_since >= SETTLE_S:
                self.offset = self._late_offset
        self._heard_at = now
