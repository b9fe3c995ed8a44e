"""The roles. Kept apart from the bodies, so that `morphquad --help` need not load pydantic."""

from typing import Literal

UserRole = Literal["viewer", "operator", "admin"]
Role = Literal["viewer", "operator", "admin", "vehicle"]
