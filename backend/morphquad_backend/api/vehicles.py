"""Vehicles, their missions and their commands."""

from fastapi import APIRouter

from morphquad_backend.api.models.base import MissionText
from morphquad_backend.api.models.vehicles import (
    CommandRequest,
    CommandResult,
    Vehicle,
    VehicleMission,
)
from morphquad_backend.api.station import INTERNAL, TheStation

router = APIRouter()


@router.get("/vehicles")
async def list_vehicles(station: TheStation) -> list[Vehicle]:
    return station.fleet.views()


@router.put("/vehicles/{id}/mission")
async def load_mission(id: str, body: MissionText, station: TheStation) -> VehicleMission:
    """Replaces a disarmed vehicle's mission whole, or leaves it as it was."""
    return await station.fleet.find(id).load(body.text)


@router.get("/vehicles/{id}/mission", tags=[INTERNAL])
async def get_vehicle_mission(id: str, station: TheStation) -> VehicleMission:
    return await station.fleet.find(id).mission()


@router.post("/vehicles/{id}/commands")
async def send_command(id: str, body: CommandRequest, station: TheStation) -> CommandResult:
    """The vehicle's answer. 409 if it is not connected, 504 if it did not answer."""
    return await station.fleet.find(id).command(body)
