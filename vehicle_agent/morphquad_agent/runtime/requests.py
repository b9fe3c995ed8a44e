"""Carries the server's requests to the control loop, each at most once."""

import asyncio
import logging
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from uuid import uuid4

from morphquad_agent.checks.check import judge
from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.protocol.commands import STREAMS, Refused
from morphquad_agent.protocol.messages import (
    Ack,
    AnyRequest,
    Command,
    ConfirmWinding,
    Disturb,
    Jog,
    Load,
    Point,
    Tune,
    mission_hash,
)
from morphquad_agent.recorder import FlightHeader, VehicleInfo
from morphquad_agent.runtime.handover import LoadedMission
from morphquad_agent.runtime.inbox import QueuedCommand
from morphquad_agent.runtime.loop import ControlLoop
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_missions.errors import MissionError
from morphquad_missions.reader import parse_mission

logger = logging.getLogger(__name__)

REMEMBERED_REQUESTS = 4096


def new_header(vehicle: VehicleInfo, mission_name: str, mission_text: str) -> FlightHeader:
    return FlightHeader(
        id=uuid4().hex,
        started_at=datetime.now(UTC),
        vehicle=vehicle,
        mission_name=mission_name,
        mission_text=mission_text,
        columns=COLUMNS,
    )


class RequestHandler:
    """Outlives each connection, so a request repeated after a reconnect is still recognised."""

    def __init__(self, loop: ControlLoop, autopilot: Autopilot, vehicle: VehicleInfo) -> None:
        self._loop = loop
        self._autopilot = autopilot
        self._vehicle = vehicle
        self._seen: dict[str, tuple[str, asyncio.Task[Ack]]] = {}
        self._loading = False

    def handle(self, request: AnyRequest) -> "asyncio.Future[Ack]":
        """Requests reach the loop in the order of these calls, but a mission is checked first."""
        if request.name in STREAMS:
            return asyncio.create_task(self._answer(request))
        if request.id not in self._seen:
            self._seen[request.id] = (request.name, asyncio.create_task(self._answer(request)))
            if len(self._seen) > REMEMBERED_REQUESTS:
                del self._seen[next(iter(self._seen))]
        first_name, task = self._seen[request.id]
        if request.name != first_name:
            reused = Ack(id=request.id, reason=f"This id was already used for {first_name}.")
            return asyncio.create_task(asyncio.sleep(0, reused))
        return asyncio.shield(task)

    async def _answer(self, request: AnyRequest) -> Ack:
        try:
            if isinstance(request, Load):
                return await self._load(request)
            return await self._enqueue(request, self._action(request))
        except (Refused, MissionError) as refusal:
            return Ack(id=request.id, reason=str(refusal))
        except Exception as error:
            logger.exception("A request failed")
            return Ack(id=request.id, reason=f"The agent failed: {error!r}")

    async def _enqueue(self, request: AnyRequest, act: Callable[[], None]) -> Ack:
        words = request.name.replace("_", " ").capitalize()
        if isinstance(request, Disturb):
            chosen = request.disturbance.chosen
            words += f" with {chosen.kind} {chosen.model_dump_json(exclude_defaults=True)}"
        if request.by:
            words += f" by {request.by}"
        arming = request.arming if isinstance(request, Command) else None
        queued = QueuedCommand(request.name, act, request.expires_at, words, arming)
        return Ack(id=request.id, flight_id=await asyncio.wrap_future(self._loop.inbox.put(queued)))

    def _action(
        self, request: Command | Jog | Point | Tune | Disturb | ConfirmWinding
    ) -> Callable[[], None]:
        autopilot = self._autopilot
        match request:
            case Jog():
                return partial(autopilot.jog, request.linear, request.angular)
            case Point():
                return partial(autopilot.point, request.quaternion)
            case Tune():
                return partial(autopilot.tune, request.values)
            case Disturb():
                return partial(self._simulator().disturb, request.disturbance.chosen)
            case ConfirmWinding():
                seen = request.count_id, request.angles_deg
                return partial(self._loop.confirm_winding, *seen, request.added_turns)
            case Command(command="calm"):
                return self._simulator().calm
            case Command(command="start"):
                return self._start(request)
            case Command(command="arm") if self._loading:
                raise Refused("Cannot arm while a mission is being loaded.")
        action: Callable[[], None] = getattr(autopilot, request.name)
        return action

    def _simulator(self) -> SimVehicle:
        if not isinstance(vehicle := self._autopilot.vehicle, SimVehicle):
            raise Refused("Only a simulated vehicle has disturbances.")
        return vehicle

    def _start(self, command: Command) -> Callable[[], None]:
        if (mission := self._loop.mission) is None:
            raise Refused("Cannot start: the vehicle has no mission.")
        if command.mission_hash is None:
            raise Refused("Cannot start without the hash of the mission to fly.")
        if command.mission_hash != mission.hash:
            raise Refused("Cannot start: the vehicle now holds a different mission.")
        header = new_header(self._vehicle, mission.name, mission.text)
        return partial(self._loop.start, header, mission)

    async def _load(self, request: Load) -> Ack:
        # Planning competes with the control loop for the interpreter, so never do it while armed.
        if not self._loop.disarmed:
            raise Refused("Cannot load a mission until the vehicle is disarmed.")
        if self._loading:
            raise Refused("Another mission is being loaded.")
        self._loading = True
        try:
            mission = await asyncio.to_thread(parse_mission, request.text)
            prepared = await asyncio.to_thread(self._autopilot.prepare, mission)
            report = await asyncio.to_thread(
                judge, MissionDemands(prepared, self._autopilot.airframe)
            )
            if not report.ok:
                reason = f"The mission failed its check:\n{report}"
                return Ack(id=request.id, reason=reason, check=report)
            digest, duration_s = mission_hash(request.text), prepared.plan.duration
            loaded = LoadedMission(mission.name, request.text, digest, duration_s)
            return await self._enqueue(request, partial(self._loop.load, prepared, loaded))
        finally:
            self._loading = False
