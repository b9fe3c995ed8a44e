"""Tells a database that is away from a statement that it refuses."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import exc

from morphquad_backend.errors import Unavailable

logger = logging.getLogger(__name__)

AWAY = "the database cannot be used just now; try again shortly"
# Classes of SQLSTATE. A read-only standby gives the first, and a value too large the second.
_WRONG_STATE, _PAST_A_LIMIT = "25", "54"


def is_outage(error: BaseException) -> bool:
    """Whether the same statement may succeed later: the database is away, locked or full."""
    if not isinstance(error, exc.DBAPIError):
        return isinstance(error, exc.TimeoutError)  # Every connection is in use.
    kind = (getattr(error.orig, "sqlstate", None) or "")[:2]
    if error.connection_invalidated or kind == _WRONG_STATE:
        return True
    return isinstance(error, exc.OperationalError | exc.InterfaceError) and kind != _PAST_A_LIMIT


def cause(error: BaseException) -> str:
    """The driver's first line, without the statement."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def unavailable(error: exc.SQLAlchemyError) -> Unavailable:
    """The Unavailable for an outage. Any other error is raised again.

    The cause is logged and not returned, because it names hosts.
    """
    if not is_outage(error):
        raise error
    logger.warning("Cannot use the database: %s", cause(error))
    return Unavailable(AWAY)


@contextmanager
def reporting_outages() -> Iterator[None]:
    """Turns a database outage in the block into Unavailable. It works as a decorator too."""
    try:
        yield
    except exc.SQLAlchemyError as error:
        raise unavailable(error) from None
