"""The viewer socket's messages."""

from typing import Annotated, Literal

from pydantic import Field, RootModel

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.api.models.flights import FlightListing
from morphquad_backend.api.models.vehicles import Vehicle


class VehicleFrame(WireModel):
    """About 30 a second for a connected vehicle, and one when it disconnects."""

    type: Literal["vehicle"] = "vehicle"
    vehicle: Vehicle


class FlightArchived(WireModel):
    type: Literal["archived"] = "archived"
    flight: FlightListing


class LiveMessage(RootModel[Annotated[VehicleFrame | FlightArchived, Field(discriminator="type")]]):
    """One message of the viewer socket."""
