from typing import Annotated, Literal

from pydantic import Field

from morphquad_missions.fields import Model


class Failsafes(Model):
    """When the vehicle gives up and lands. A field left out keeps the vehicle's own value."""

    position_error_m: Annotated[float, Field(ge=0.05, le=100)] = 0.5
    """Distance from the reference, in metres."""
    attitude_error_deg: Annotated[float, Field(ge=5, le=180)] = 57.3
    """Angle from the reference, in degrees."""
    speed_error_m_s: Annotated[float, Field(ge=0.2, le=50)] = 2.0
    """Velocity error, in metres a second."""
    turn_rate_error_deg_s: Annotated[float, Field(ge=20, le=2000)] = 85.9
    """Angular velocity error, in degrees a second."""
    error_held_s: Annotated[float, Field(ge=0.05, le=5)] = 0.3
    """Seconds for which one of those four must stay past its limit."""
    vio_lost_s: Annotated[float, Field(ge=0.2, le=3)] = 0.5
    """Seconds without a usable VIO pose."""
    battery_percent: Annotated[float, Field(ge=5, le=60)] = 10.0
    """Charge left, in percent."""
    overrun_s: Annotated[float, Field(ge=0.01, le=0.2)] = 0.05
    """Seconds by which a control tick may be late."""
    link_lost_s: Annotated[float, Field(ge=0.5, le=120)] = 3.0
    """Seconds without the ground station before `on_link_loss` applies."""
    on_link_loss: Literal["finish", "hold", "land"] = "finish"
    """Finish the mission and then land, pause until the link returns, or land now."""

    def overridden_by(self, other: "Failsafes | None") -> "Failsafes":
        return self.model_copy(update=other.model_dump(exclude_unset=True)) if other else self
