"""Taking and giving up the command of a vehicle."""

from fastapi import APIRouter

from morphquad_backend.api.roles import Operator
from morphquad_backend.api.station import TheStation
from morphquad_backend.models.access import Commander, LeaseRequest

router = APIRouter()


@router.put("/vehicles/{id}/commander")
async def take_command(
    id: str, body: LeaseRequest, principal: Operator, station: TheStation
) -> Commander:
    """409 if someone else commands the vehicle, unless `takeover` is true."""
    return await station.authority.take(principal, id, body.takeover)


@router.delete("/vehicles/{id}/commander", status_code=204)
async def release_command(id: str, principal: Operator, station: TheStation) -> None:
    """Does nothing unless you command the vehicle."""
    await station.authority.release(principal, id)
