"""Settings: command-line options first, then MORPHQUAD_* variables, then these defaults."""

from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from morphquad_backend.errors import StationError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MORPHQUAD_", env_ignore_empty=True)

    data: Path = Field(default_factory=lambda: user_data_path("morphquad"))
    host: str = "127.0.0.1"
    port: int = Field(default=8760, ge=0, le=65535)
    token: str | None = Field(default=None, repr=False)

    @property
    def local_url(self) -> str:
        """Where this machine reaches the server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"


def load_settings(**options: Any) -> Settings:
    """Options that are None were not given."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise StationError(f"MORPHQUAD_{first['loc'][0]}".upper() + f": {first['msg']}") from None
