"""Failures that are reported to the user in a sentence."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from morphquad_agent.protocol.findings import CheckReport


class StationError(Exception):
    """Its message says what is wrong and, where possible, what to do."""


class Unauthorized(StationError):
    """The credentials are wrong."""


class Forbidden(StationError):
    """The credentials are good, but not for this."""


class NotFound(StationError):
    """The thing that was named does not exist."""


class Conflict(StationError):
    """The request is sound, but cannot be carried out as things stand."""


class FailedCheck(Conflict):
    """A vehicle refused a mission that has errors."""

    def __init__(self, message: str, report: "CheckReport") -> None:
        super().__init__(message)
        self.report = report


class Busy(StationError):
    """A queue is full, or a rate limit has been reached."""


class Unavailable(StationError):
    """The database, the file store or the bus cannot be reached just now."""


class NoAnswer(StationError):
    """The request was sent, and its outcome is unknown."""


class BadRequest(StationError):
    """The request itself is wrong, so repeating it cannot help."""
