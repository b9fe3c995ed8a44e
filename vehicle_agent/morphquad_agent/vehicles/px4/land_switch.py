"""The switch on the pilot's transmitter that lands the vehicle."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from morphquad_agent.flight.checklist import item
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model

PX4_SWITCHES = tuple(
    f"RC_MAP_{name}"
    for name in ("KILL_SW", "TERM_SW", "ARM_SW", "FLTMODE", "OFFB_SW", "RETURN_SW", "LOITER_SW")
)
"""The parameters that give a channel to a switch of PX4's own, which would end the flight first."""

# The authors' transmitter lands by dropping below this.
_DEFAULT_BELOW_US = 1200
# A receiver reports 0 or 65535 for a channel that it does not have.
_SHORTEST_US, _LONGEST_US = 750, 2250
_SILENT_AFTER_S = 1.0
# One corrupt frame must not land the vehicle.
_FRAMES_TO_BELIEVE = 2

Pulse = Annotated[int, Field(ge=800, le=2200)]


class LandSwitchConfig(Model):
    """The vehicle lands while the channel's pulse is below `below_us`, or above `above_us`."""

    channel: Annotated[int, Field(ge=1, le=18)]
    """Counted from 1, as on a transmitter."""
    below_us: Pulse | None = None
    above_us: Pulse | None = None

    @model_validator(mode="after")
    def _has_one_threshold(self) -> Self:
        if self.below_us and self.above_us:
            raise FieldError(("above_us",), "a switch lands one way only", "Remove one of the two.")
        return self

    def lands_at(self, pulse_us: int) -> bool:
        if self.above_us:
            return pulse_us > self.above_us
        return pulse_us < (self.below_us or _DEFAULT_BELOW_US)


class LandSwitch:
    """Follows one channel of PX4's RC_CHANNELS. Times are on the agent's clock."""

    def __init__(self, config: LandSwitchConfig) -> None:
        self.config = config
        self._pulse_us = self._landing_frames = 0
        self._heard_at = -math.inf

    def take(self, channel_count: int, pulse_us: int, now: float) -> None:
        if self.config.channel <= channel_count and _SHORTEST_US <= pulse_us <= _LONGEST_US:
            self._landing_frames = self._landing_frames + 1 if self.config.lands_at(pulse_us) else 0
            self._pulse_us, self._heard_at = pulse_us, now

    def heard(self, now: float) -> bool:
        return now - self._heard_at < _SILENT_AFTER_S

    def thrown(self, now: float) -> bool:
        return self.heard(now) and self._landing_frames >= _FRAMES_TO_BELIEVE

    def checklist_item(self, values: Values, now: float) -> ChecklistItem:
        """`values` holds those of PX4_SWITCHES that PX4 has."""
        channel, problem = self.config.channel, ""
        if shared := [name for name in PX4_SWITCHES if values.get(name) == channel]:
            problem = (
                f"{shared[0]} is {channel}, the channel of the landing switch, so PX4 would act on "
                "it first. Give one of the two another channel."
            )
        elif not self.heard(now):
            problem = f"PX4 reports nothing on RC channel {channel}. Switch the transmitter on."
        elif self._landing_frames:
            problem = (
                f"The switch on RC channel {channel} is set to land, at {self._pulse_us} µs. "
                "Flip it back."
            )
        return item("Landing switch", not problem, f"RC channel {channel} is set to fly.", problem)
