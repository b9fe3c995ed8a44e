import math
from typing import Annotated, Literal

from pydantic import Field

from morphquad_missions.fields import Duration
from morphquad_missions.reference import Source
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step

_SETTLE_S = 1.5


class Track(Step):
    """Hold position and follow a live attitude target, then turn back."""

    kind = "track"
    source: Literal["hand", "api"] = "hand"
    """A hand seen by the onboard camera, or targets sent to the server."""
    duration: Duration = 20.0
    """Seconds of following, without the turn back."""
    max_angle: Annotated[float, Field(ge=1, le=170)] = 45.0
    """The greatest turn from the attitude at the step's start, in degrees."""
    max_rate: Annotated[float, Field(ge=5, le=120)] = 90.0
    """Degrees a second."""

    def extend(self, route: Route) -> None:
        route.intent.track_angle = math.radians(self.max_angle)
        route.intent.track_rate = math.radians(self.max_rate)
        route.intent.track_source = Source[self.source.upper()]
        route.stay(self.duration)
        route.intent.track_source = Source.NONE
        route.stay(self.max_angle / self.max_rate + _SETTLE_S)
        route.intent.track_angle = 0
        route.intent.track_rate = 0
