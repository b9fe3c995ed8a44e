"""How a job tells the server of its progress, and learns that it is no longer wanted."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[float], bool]] = ContextVar("listener")


class Cancelled(Exception):
    pass


def report_progress(share: float) -> None:
    """Raises Cancelled if the job should stop."""
    if not listener.get()(share):
        raise Cancelled
