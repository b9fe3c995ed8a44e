"""The API's exceptions, into which the private packages' are translated."""

from collections.abc import Iterator
from contextlib import contextmanager

from morphquad._results import Report, report_of
from morphquad_backend import errors as server
from morphquad_missions import errors as missions


class MissionError(ValueError):
    """The mission cannot be read or planned. The message names the field."""


class StationError(Exception):
    """The server or the vehicle refused, or did not answer."""


class CheckFailed(StationError):
    """The vehicle refused a mission that has errors."""

    report: Report


@contextmanager
def public_errors() -> Iterator[None]:
    try:
        yield
    except missions.MissionError as error:
        raise MissionError(str(error)) from None
    except server.FailedCheck as error:
        failed = CheckFailed(str(error))
        failed.report = report_of(error.report)
        raise failed from None
    except server.StationError as error:
        raise StationError(str(error)) from None
