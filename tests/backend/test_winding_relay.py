"""What the server does with a confirmation of the winding, for old agents and new."""

import asyncio
import time

import pytest

from morphquad_agent.protocol.messages import FROM_SERVER, Ack, Hello, StateMessage
from morphquad_agent.recorder import VehicleInfo
from morphquad_backend.fleet.vehicle import LinkedVehicle
from morphquad_backend.models.vehicles import WindingRequest
from support.flying import AIRFRAME
from support.frames import frame

SEEN = {"count_id": "a", "angles_deg": [0.0] * 8}


@pytest.mark.parametrize("older", [True, False])
def test_only_an_agent_that_reports_a_winding_is_sent_a_confirmation(older):
    sent = []

    async def send(text):
        sent.append(FROM_SERVER.validate_json(text))
        vehicle.on_ack(Ack(id=sent[-1].id))

    info = VehicleInfo.model_construct(name="quad", airframe=AIRFRAME.model_dump())
    vehicle = LinkedVehicle(Hello(instance="one", vehicle=info), send, planner=None)
    telemetry = frame("quad", phase="disarmed", winding=SEEN | {"confirmed": False}).telemetry
    fields = telemetry.model_dump(exclude={"winding"} if older else None)
    vehicle.on_state(StateMessage(clock=time.monotonic(), telemetry=fields))

    result = asyncio.run(vehicle.confirm_winding(WindingRequest(**SEEN), "ada"))
    if older:
        assert not sent and "`morphquad winding`" in result.reason
    else:
        assert result.accepted and [(each.by, each.count_id) for each in sent] == [("ada", "a")]
