"""One connection of one vehicle, as the server sees it."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar
from uuid import uuid4

from morphquad_agent.airframe import Airframe
from morphquad_agent.link.protocol import Ack, Command, Hello, Load, State, mission_hash
from morphquad_agent.link.telemetry import Telemetry
from morphquad_backend.api.models.vehicles import (
    CommandRequest,
    CommandResult,
    Vehicle,
    VehicleMission,
)
from morphquad_backend.errors import Conflict, FailedCheck, NoAnswer, NotFound
from morphquad_backend.library.authoring import check_text
from morphquad_backend.library.plan_view import plan_view
from morphquad_backend.workers.worker import Worker

T = TypeVar("T")

COMMAND_LIFETIME_S = 1.0
LOAD_LIFETIME_S = 60.0
ACK_GRACE_S = 2.0
# Far more than two clocks drift apart between frames.
DRIFT_PER_FRAME_S = 1e-4


class RemoteVehicle:
    def __init__(
        self, hello: Hello, send: Callable[[str], Awaitable[None]], planner: Worker
    ) -> None:
        self.info = hello.vehicle
        self.instance = hello.instance
        self.connected = True
        self.heard_at = time.monotonic()
        self.mission_text: str | None = None
        self._airframe = Airframe.model_validate(hello.vehicle.airframe)
        self._send = send
        self._planner = planner
        self._telemetry: Telemetry | None = None
        self._planned: VehicleMission | None = None
        self._clock_offset = -math.inf
        self._waiting: list[tuple[str, asyncio.Future[Ack | None]]] = []

    def view(self) -> Vehicle:
        return Vehicle(
            id=self.info.name,
            simulated=self.info.simulated,
            connected=self.connected,
            profile=self.info.profile,
            software_version=self.info.software_version,
            telemetry=self._telemetry,
        )

    def on_state(self, state: State) -> None:
        self._telemetry, self.heard_at = state.telemetry, time.monotonic()
        # A frame's delay only makes the agent's clock seem earlier, so requests expire early
        # rather than late. The least delayed recent frame is the best estimate.
        offset = state.clock - self.heard_at
        self._clock_offset = max(offset, self._clock_offset - DRIFT_PER_FRAME_S)

    def on_ack(self, ack: Ack) -> None:
        for request_id, answer in self._waiting:
            if request_id == ack.id and not answer.done():
                answer.set_result(ack)
                return

    def on_disconnect(self) -> None:
        self.connected = False
        for _, answer in self._waiting:
            if not answer.done():
                answer.set_result(None)

    async def mission(self) -> VehicleMission:
        if self.mission_text is None:
            raise NotFound(f"{self.info.name} holds no mission")
        return await self._plan(self.mission_text)

    async def load(self, text: str) -> VehicleMission:
        mission = await self._plan(text)
        request = Load(id=uuid4().hex, expires_at=self._expiry(LOAD_LIFETIME_S), text=text)
        ack = await self._ask(request, LOAD_LIFETIME_S)
        if ack.reason is None:
            return mission
        refusal = f"{self.info.name} refused the mission: {ack.reason}"
        # The agent answers in words. The same check on its airframe gives the findings as data.
        report = await self._work_out(check_text, text)
        raise Conflict(refusal) if report.ok else FailedCheck(refusal, report)

    async def command(self, request: CommandRequest) -> CommandResult:
        command = Command(**request.model_dump(), expires_at=self._expiry(COMMAND_LIFETIME_S))
        ack = await self._ask(command, COMMAND_LIFETIME_S)
        return CommandResult(
            id=ack.id, accepted=ack.reason is None, reason=ack.reason, flight_id=ack.flight_id
        )

    async def _plan(self, text: str) -> VehicleMission:
        if self._planned is None or self._planned.text != text:
            plan = await self._work_out(plan_view, text)
            self._planned = VehicleMission(hash=mission_hash(text), text=text, plan=plan)
        return self._planned

    async def _work_out(self, job: Callable[[str, Airframe], T], text: str) -> T:
        return await asyncio.to_thread(lambda: self._planner.run(job, text, self._airframe))

    def _expiry(self, lifetime_s: float) -> float:
        if not self.connected or self._telemetry is None:
            raise Conflict(f"{self.info.name} is not connected; nothing was sent or queued")
        return time.monotonic() + self._clock_offset + lifetime_s

    async def _ask(self, request: Load | Command, lifetime_s: float) -> Ack:
        answer: asyncio.Future[Ack | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((request.id, answer))
        try:
            async with asyncio.timeout(lifetime_s + ACK_GRACE_S):
                await self._send(request.model_dump_json())
                if ack := await answer:
                    return ack
        except (TimeoutError, ConnectionError):
            pass
        finally:
            self._waiting.remove((request.id, answer))
        raise NoAnswer(
            f"{self.info.name} did not answer. It may have acted already, but will not act "
            f"more than {lifetime_s:g} s after the request."
        )
