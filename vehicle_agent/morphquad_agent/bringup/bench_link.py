"""The agent's own session with PX4, for commands that can afford to wait."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from morphquad_agent.vehicles.px4.session import Session
from morphquad_agent.vehicles.real.build import open_link
from morphquad_agent.vehicles.real.config import VehicleConfig

HEARTBEAT_WAIT_S = 4.0
PARAMETERS_WAIT_S = 10.0

_POLL_S = 0.002


class BenchLink:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.also: list[Callable[[float], None]] = []
        """Called with the time after each poll."""

    def wait(self, seconds: float, done: Callable[[], bool] = lambda: False) -> bool:
        deadline = time.monotonic() + seconds
        while (now := time.monotonic()) < deadline:
            self.session.poll(now, idle=False)
            for step in self.also:
                step(now)
            if done():
                return True
            time.sleep(_POLL_S)
        return False

    def hears_px4(self) -> bool:
        """Waits for a new heartbeat, so that what the session says of arming is fresh."""
        self.wait(0.05)
        last = self.session.heartbeat_at
        return self.wait(HEARTBEAT_WAIT_S, lambda: self.session.heartbeat_at > last)

    def has_parameters(self) -> bool:
        return self.wait(PARAMETERS_WAIT_S, lambda: self.session.parameters.complete)


@contextmanager
def bench_link(config: VehicleConfig) -> Iterator[BenchLink]:
    """Raises LinkError."""
    with closing(open_link(config)) as transport:
        yield BenchLink(Session(transport, config, lambda _: None))
