"""What every feature's bodies build on."""

from pydantic import ConfigDict, Field, ValidationInfo, field_validator
from pydantic_core import PydanticSerializationError, to_json

from morphquad_agent.protocol.telemetry import WireModel

_BINARY = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
# Describes a route whose body is a file as it is.
FILE_BODY = {"requestBody": {"required": True, "content": _BINARY}}


class RequestModel(WireModel):
    """The base of request bodies, which refuses unknown fields."""

    model_config = ConfigDict(extra="forbid")

    @field_validator("*")
    @classmethod
    def _is_unicode(cls, value: object, field: ValidationInfo) -> object:
        """JSON can spell half a character, which can be neither stored nor passed on."""
        try:
            # A mission's reader refuses it too, and names the line.
            if field.field_name != "text":
                to_json(value)
        except PydanticSerializationError:
            raise ValueError("the text holds a lone surrogate") from None
        return value


class Problem(WireModel):
    """Something wrong with, or worth knowing about, a place in a mission."""

    message: str
    path: list[str | int] = Field(default=[])
    line: int | None = Field(default=None, description="From 1")
    column: int | None = None
    suggestion: str | None = None


class MissionText(RequestModel):
    """A mission file's content."""

    text: str
