"""The version of the installed distribution."""

from functools import cache
from importlib import metadata


@cache
def software_version() -> str:
    """The installed package's version, or "unknown" if it is not installed."""
    try:
        return metadata.version("morphquad")
    except metadata.PackageNotFoundError:
        return "unknown"
