"""Vehicles, their missions and their commands.

A request that the vehicle answers gives 409 if it is not connected, and 504 if it stays silent.
"""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from fastapi import APIRouter
from pydantic import BaseModel

from morphquad_agent.protocol.messages import mission_hash
from morphquad_agent.protocol.telemetry import Setting
from morphquad_agent.true_scene import TrueSolid
from morphquad_backend.accounts.principal import Principal
from morphquad_backend.api.roles import VIEWER, Operator
from morphquad_backend.api.station import INTERNAL, Station, TheStation
from morphquad_backend.fleet.vehicle import LinkedVehicle
from morphquad_backend.models.base import MissionText
from morphquad_backend.models.vehicles import (
    AcknowledgeRequest,
    CommandRequest,
    CommandResult,
    DisturbanceRequest,
    JogRequest,
    PointRequest,
    SettingsRequest,
    Vehicle,
    VehicleMission,
    WindingRequest,
)

router = APIRouter()
Body = TypeVar("Body", bound=BaseModel)


@router.get("/vehicles", dependencies=[VIEWER])
async def list_vehicles(station: TheStation) -> list[Vehicle]:
    return station.fleet.views()


@router.put("/vehicles/{id}/mission")
async def load_mission(
    id: str, body: MissionText, principal: Operator, station: TheStation
) -> VehicleMission:
    """Replaces a disarmed vehicle's mission whole, or leaves it as it was."""
    return await station.authority.act(
        principal,
        id,
        "load",
        {"mission_hash": mission_hash(body.text)},
        lambda: station.fleet.find(id).load(body.text, principal.name),
    )


@router.get("/vehicles/{id}/mission", tags=[INTERNAL], dependencies=[VIEWER])
async def get_vehicle_mission(id: str, station: TheStation) -> VehicleMission:
    return await station.fleet.find(id).mission()


@router.get("/vehicles/{id}/true-scene", tags=[INTERNAL], dependencies=[VIEWER])
async def get_true_scene(id: str, station: TheStation) -> list[TrueSolid] | None:
    """Null unless a truth file gives this simulated vehicle a scene of its own."""
    return station.fleet.find(id).info.true_scene


@router.post("/vehicles/{id}/commands")
async def send_command(
    id: str, body: CommandRequest, principal: Operator, station: TheStation
) -> CommandResult:
    """The vehicle's answer. 409 if it is not connected, 504 if it did not answer."""
    return await _send(station, principal, id, body.command, LinkedVehicle.command, body)


@router.post("/vehicles/{id}/jog")
async def jog(id: str, body: JogRequest, principal: Operator, station: TheStation) -> CommandResult:
    """Moves a holding or paused vehicle for 0.2 s, or until the next jog."""
    return await _send(station, principal, id, "jog", LinkedVehicle.jog, body)


@router.post("/vehicles/{id}/point")
async def point(
    id: str, body: PointRequest, principal: Operator, station: TheStation
) -> CommandResult:
    """The target of a `track` step whose source is `api`, for 0.5 s or until the next."""
    return await _send(station, principal, id, "point", LinkedVehicle.point, body)


@router.get("/vehicles/{id}/settings", dependencies=[VIEWER])
async def list_settings(id: str, station: TheStation) -> list[Setting]:
    """Gains and failsafe limits, as the vehicle last reported them."""
    return station.fleet.find(id).settings


@router.patch("/vehicles/{id}/settings")
async def change_settings(
    id: str, body: SettingsRequest, principal: Operator, station: TheStation
) -> CommandResult:
    """The vehicle refuses them all if one is unknown or out of range."""
    return await _send(station, principal, id, "tune", LinkedVehicle.tune, body)


@router.post("/vehicles/{id}/disturbances")
async def disturb(
    id: str, body: DisturbanceRequest, principal: Operator, station: TheStation
) -> CommandResult:
    """Only for a simulated vehicle in flight. The `calm` command ends them."""
    return await _send(station, principal, id, "disturb", LinkedVehicle.disturb, body)


@router.post("/vehicles/{id}/winding")
async def confirm_winding(
    id: str, body: WindingRequest, principal: Operator, station: TheStation
) -> CommandResult:
    """Refused unless the vehicle is disarmed, and its cable winding is still the one named."""
    return await _send(
        station, principal, id, "confirm_winding", LinkedVehicle.confirm_winding, body
    )


@router.post("/vehicles/{id}/alerts/acknowledge", status_code=204)
async def acknowledge_alerts(
    id: str, body: AcknowledgeRequest, principal: Operator, station: TheStation
) -> None:
    """Clears them for every viewer. It needs neither the lease nor the link."""
    with station.access.audit.attempt(principal, "acknowledge", {"ids": body.ids}, id):
        station.fleet.acknowledge(id, body.ids)


async def _send(
    station: Station,
    principal: Principal,
    vehicle_id: str,
    action: str,
    send: Callable[[LinkedVehicle, Body, str], Awaitable[CommandResult]],
    body: Body,
) -> CommandResult:
    details = body.model_dump(mode="json", exclude_unset=True, exclude={"command"})
    return await station.authority.act(
        principal,
        vehicle_id,
        action,
        details,
        lambda: send(station.fleet.find(vehicle_id), body, principal.name),
    )
