"""Settings: command-line options first, then MORPHQUAD_* variables, then these defaults."""

from ipaddress import ip_network
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from morphquad_backend.errors import StationError

LOOPBACK_NAMES = ("127.0.0.1", "::1", "localhost")


class Settings(BaseSettings):
    """How a server or a command is set up. Each field is also a MORPHQUAD_* variable."""

    model_config = SettingsConfigDict(
        env_prefix="MORPHQUAD_", env_ignore_empty=True, hide_input_in_errors=True
    )

    data: Path = Field(default_factory=lambda: user_data_path("morphquad"))
    host: str = "127.0.0.1"
    port: int = Field(default=8760, ge=0, le=65535)
    token: str | None = Field(default=None, repr=False)
    allowed_hosts: str = ""
    tls_cert: Path | None = None
    tls_key: Path | None = None
    ca: Path | None = None
    trusted_proxies: str | None = None  # Else uvicorn trusts FORWARDED_ALLOW_IPS, or loopback.
    log_format: Literal["text", "json"] = "text"
    # Addresses may hold passwords, so they stay out of the repr as the keys do.
    database_url: str | None = Field(default=None, repr=False)
    nats_url: str | None = Field(default=None, repr=False)
    s3_url: str | None = Field(default=None, repr=False)
    s3_region: str = "us-east-1"
    s3_access_key: str | None = Field(default=None, repr=False)
    s3_secret_key: str | None = Field(default=None, repr=False)

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, given: str) -> str:
        return " ".join(map(_host_name, given.replace(",", " ").split()))

    @field_validator("trusted_proxies")
    @classmethod
    def _networks(cls, given: str | None) -> str | None:
        """uvicorn would take a mistyped entry for a name, and silently never match it."""
        entries = (given or "").replace(",", " ").split()
        if entries == ["*"]:
            return "*"
        return ",".join(_network(entry, place) for place, entry in enumerate(entries, 1)) or None

    @property
    def host_names(self) -> set[str]:
        """What a request may call the server."""
        own = {self.host.lower()} - {"0.0.0.0", "::"}
        return {*LOOPBACK_NAMES, *own, *self.allowed_hosts.split()}

    @property
    def page_url(self) -> str:
        """A certificate is usually for the first allowed name, and not for loopback."""
        names = self.allowed_hosts.split()
        return self._url(names[0]) if self.tls_cert and names else self.local_url

    @property
    def local_url(self) -> str:
        """Where this machine reaches the server."""
        return self._url({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host))

    def _url(self, host: str) -> str:
        scheme = "https" if self.tls_cert else "http"
        return (
            f"{scheme}://[{host}]:{self.port}" if ":" in host else f"{scheme}://{host}:{self.port}"
        )


def _host_name(given: str) -> str:
    """Accepts a pasted address too."""
    if given.count(":") > 1 and "[" not in given and "/" not in given:
        given = f"[{given}]"
    name = urlsplit(given if "://" in given else f"//{given}").hostname
    if not name or "*" in name:
        raise ValueError(f"{name or given!r} is not a host's name or address")
    return name.removesuffix(".")


def _network(given: str, place: int) -> str:
    try:
        return str(ip_network(given))
    except ValueError:
        raise ValueError(
            f"entry {place} is not an address such as 10.0.0.2 or a network such as 10.0.0.0/24"
        ) from None


def load_settings(**options: Any) -> Settings:
    """The settings, with these options over the environment. An option that is None is ignored."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"MORPHQUAD_{name}: ".upper() for name in first["loc"][:1])
        raise StationError(place + first["msg"].removeprefix("Value error, ")) from None
