"""Failures that are reported to the user in a sentence."""


class StationError(Exception):
    """Its message says what is wrong and, where possible, what to do."""


class NotFound(StationError):
    pass


class Conflict(StationError):
    """The request is sound, but the vehicle cannot take it now."""


class NoAnswer(StationError):
    """The request was sent, and its outcome is unknown."""


class BadRequest(StationError):
    pass
