"""A vehicle whose link ends at another server, and which of two servers' claims to it holds."""

import math
import time
from dataclasses import dataclass

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.vehicles import Vehicle

# A name is free for another process once its holder has been silent for this long.
NAME_HELD_S = 2.0


class VehicleReport(WireModel):
    """What one server tells the others about a vehicle."""

    instance: str
    joined_at: float  # Seconds since 1970.
    glance: bool
    vehicle: Vehicle

    @property
    def age_s(self) -> float:
        """The telemetry's age. It is 0 for a vehicle that has connected but sent nothing yet."""
        if self.vehicle.age_s is None:
            return 0.0 if self.vehicle.connected else math.inf
        return self.vehicle.age_s

    @property
    def is_live(self) -> bool:
        return self.vehicle.connected and self.age_s < NAME_HELD_S

    def outranks(self, other: "VehicleReport") -> bool:
        """Whether this report has the better claim to the vehicle's name.

        Every server decides alike, so they all send a name's commands to the same aircraft.
        """
        mine, theirs = self.vehicle.telemetry, other.vehicle.telemetry
        if self.instance == other.instance and mine and theirs:
            return mine.clock > theirs.clock  # The same agent, which has changed servers.
        if self.instance != other.instance and self.is_live and other.is_live:
            # Both joined while the bus was down. The first keeps the name.
            return (self.joined_at, self.instance) < (other.joined_at, other.instance)
        return (self.is_live, -self.age_s) > (other.is_live, -other.age_s)


@dataclass
class RelayedVehicle:
    """The last report of a vehicle that is linked to another server."""

    server: str
    sent_at: float  # On our monotonic clock.
    sent: VehicleReport

    def view(self) -> Vehicle:
        vehicle = self.sent.vehicle
        if vehicle.age_s is None:
            return vehicle
        return vehicle.model_copy(update={"age_s": vehicle.age_s + self.delay_s})

    def report(self) -> VehicleReport:
        return self.sent.model_copy(update={"vehicle": self.view()})

    @property
    def delay_s(self) -> float:
        return max(0.0, time.monotonic() - self.sent_at)
