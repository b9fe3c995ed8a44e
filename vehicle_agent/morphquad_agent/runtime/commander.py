"""Carries the server's requests to the control loop, each at most once."""

import asyncio
import logging
from datetime import UTC, datetime
from uuid import uuid4

from morphquad_agent.checks.check import judge
from morphquad_agent.checks.survey import Survey
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.phases import Refused
from morphquad_agent.link.protocol import Ack, Command, Load, mission_hash
from morphquad_agent.recorder import FlightHeader, VehicleInfo
from morphquad_agent.runtime.loop import ControlLoop, LoadedMission
from morphquad_agent.trace import COLUMNS
from morphquad_missions.errors import MissionError
from morphquad_missions.reader import parse_mission

logger = logging.getLogger(__name__)

REMEMBERED_REQUESTS = 4096


class Commander:
    """Outlives each connection, so a request repeated after a reconnect is still recognised."""

    def __init__(self, loop: ControlLoop, autopilot: Autopilot, vehicle: VehicleInfo) -> None:
        self._loop = loop
        self._autopilot = autopilot
        self._vehicle = vehicle
        self._seen: dict[str, tuple[str, asyncio.Task[Ack]]] = {}
        self._loading = False

    async def handle(self, request: Load | Command) -> Ack:
        name = request.command if isinstance(request, Command) else "load"
        if request.id not in self._seen:
            self._seen[request.id] = (name, asyncio.create_task(self._carry_out(request)))
            if len(self._seen) > REMEMBERED_REQUESTS:
                del self._seen[next(iter(self._seen))]
        first_name, task = self._seen[request.id]
        if name != first_name:
            return Ack(id=request.id, reason=f"This id was already used for {first_name}.")
        return await asyncio.shield(task)

    async def _carry_out(self, request: Load | Command) -> Ack:
        try:
            if isinstance(request, Load):
                await self._load(request)
                return Ack(id=request.id)
            if request.command == "arm" and self._loading:
                raise Refused("Cannot arm while a mission is being loaded.")
            flight_id = await asyncio.wrap_future(self._loop.command(request, self._new_header))
            return Ack(id=request.id, flight_id=flight_id)
        except (Refused, MissionError) as refusal:
            return Ack(id=request.id, reason=str(refusal))
        except Exception as error:
            logger.exception("A request failed")
            return Ack(id=request.id, reason=f"The agent failed: {error!r}")

    async def _load(self, request: Load) -> None:
        # Planning competes with the control loop for the interpreter, so never do it while armed.
        if not self._loop.disarmed:
            raise Refused("Cannot load a mission until the vehicle is disarmed.")
        if self._loading:
            raise Refused("Another mission is being loaded.")
        self._loading = True
        try:
            mission = await asyncio.to_thread(parse_mission, request.text)
            assignment = await asyncio.to_thread(self._autopilot.prepare, mission)
            report = await asyncio.to_thread(judge, Survey(assignment, self._autopilot.airframe))
            if not report.ok:
                raise Refused(f"The mission failed its check:\n{report}")
            loaded = LoadedMission(mission.name, request.text, mission_hash(request.text))
            await asyncio.wrap_future(self._loop.load(assignment, loaded, request.expires_at))
        finally:
            self._loading = False

    def _new_header(self, mission: LoadedMission) -> FlightHeader:
        return FlightHeader(
            id=uuid4().hex,
            started_at=datetime.now(UTC),
            vehicle=self._vehicle,
            mission_name=mission.name,
            mission_text=mission.text,
            columns=COLUMNS,
        )
