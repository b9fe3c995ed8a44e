"""Opens the bus if the settings make this server one of several, and numbers its jobs."""

from typing import TYPE_CHECKING
from urllib.parse import urlsplit
from uuid import uuid4

from morphquad_backend.errors import StationError
from morphquad_backend.settings import Settings

if TYPE_CHECKING:
    from morphquad_backend.cluster.bus import Bus

_SHARED = ("database_url", "s3_url", "token")


def open_bus(settings: Settings) -> "Bus | None":
    """The bus, not yet connected, or None for a server on its own."""
    if not settings.nats_url:
        return None
    if missing := [f"MORPHQUAD_{name.upper()}" for name in _SHARED if not getattr(settings, name)]:
        raise StationError(
            f"MORPHQUAD_NATS_URL needs {' and '.join(missing)} too, the same on every server"
        )
    urls = settings.nats_url.replace(",", " ").split()
    if not (urls and all(map(_is_nats_url, urls))):
        raise StationError(
            "MORPHQUAD_NATS_URL must look like nats://user:password@host:4222, or begin with tls://"
        )
    try:
        from morphquad_backend.cluster.bus import Bus
    except ModuleNotFoundError:
        raise StationError(
            "MORPHQUAD_NATS_URL needs the team extra: pip install '.[team]'"
        ) from None
    return Bus(urls, (settings.token or "").strip())


def new_job_id(bus: "Bus | None") -> str:
    """A new id that begins with this server's, so that the others know where the job runs."""
    prefix = bus.id if bus else ""
    return prefix + uuid4().hex[len(prefix) :]


def _is_nats_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("nats", "tls") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
