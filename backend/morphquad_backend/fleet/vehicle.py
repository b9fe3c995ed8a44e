"""One connection of one vehicle, as the server sees it."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from uuid import uuid4

from morphquad_agent.airframe import Airframe
from morphquad_agent.link.pieces import PieceSender
from morphquad_agent.protocol import messages
from morphquad_agent.protocol.commands import STOPS
from morphquad_agent.protocol.messages import Ack, AnyRequest, Hello, StateMessage, mission_hash
from morphquad_agent.protocol.telemetry import Setting, Telemetry
from morphquad_backend.errors import Conflict, FailedCheck, NoAnswer, NotFound
from morphquad_backend.fleet.alerts import AlertBoard, link_down
from morphquad_backend.fleet.clock import AgentClock
from morphquad_backend.library.plan_view import plan_view
from morphquad_backend.models.access import Commander
from morphquad_backend.models.vehicles import (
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
from morphquad_backend.workers.worker import Worker

COMMAND_LIFETIME_S = 1.0
STOP_LIFETIME_S = 10.0
LOAD_LIFETIME_S = 150.0
STREAM_LIFETIME_S = 0.2
JOG_AFTER_SEEN_S = 0.5
SILENT_AFTER_S = 1.0
ACK_GRACE_S = 2.0
_POLL_S = 0.1

_request_began: ContextVar[float] = ContextVar("request_began")


@contextmanager
def request_begun_at(moment: float) -> Iterator[None]:
    """Counts the lifetime of what is sent to a vehicle from that moment.

    Uvicorn can hand a request's context to the next on its connection, so the value must not stay.
    """
    before = _request_began.set(moment)
    try:
        yield
    finally:
        _request_began.reset(before)


class LinkedVehicle:
    """A vehicle that is linked to this server: its latest state, and requests to it.

    `send` writes one message to its socket, and `planner` plans the missions that it is given.
    """

    def __init__(
        self, hello: Hello, send: Callable[[str], Awaitable[None]], planner: Worker
    ) -> None:
        self.info = hello.vehicle
        self.instance = hello.instance
        self.connected = True
        self.joined_at = time.time()
        self.heard_at = time.monotonic()
        self.pieces = PieceSender(send)
        self.settings: list[Setting] = []
        self.alerts = AlertBoard()
        self._silent = False
        self._airframe = Airframe.model_validate(hello.vehicle.airframe)
        self._send = send
        self._planner = planner
        self._telemetry: Telemetry | None = None
        self._planned: VehicleMission | None = None
        self._mission_text: str | None = None
        self._mission_hash: str | None = None
        self.takes_pieces = hello.pieces
        self._clock = AgentClock()
        self._first_frame_s = 0.0
        self._armings: deque[tuple[float, int]] = deque(maxlen=16)  # And when each was first seen.
        self._waiting: list[tuple[str, asyncio.Future[Ack | None]]] = []

    @property
    def age_s(self) -> float | None:
        """Leaves out the link's shortest delay, which the server cannot tell from clock offset."""
        if self._telemetry is None:
            return None
        return max(0.0, time.monotonic() + self._clock.offset - self._telemetry.clock)

    def view(self, commander: Commander | None = None) -> Vehicle:
        return Vehicle(
            id=self.info.name,
            simulated=self.info.simulated,
            connected=self.connected and not self._silent,
            profile=self.info.profile,
            software_version=self.info.software_version,
            telemetry=self._telemetry,
            age_s=self.age_s,
            alerts=self.alerts.shown,
            commander=commander,
        )

    def on_state(self, state: StateMessage) -> None:
        now = time.monotonic()
        if self._telemetry is None:
            self._first_frame_s = now - self.heard_at
        elif state.same_tasks:
            state.telemetry.tasks = self._telemetry.tasks
        self._telemetry, self.heard_at = state.telemetry, now
        self._clock.hear(state.clock, now)
        if state.arming is not None and state.arming != self._arming_at(now):
            self._armings.append((now, state.arming))
        self._silent = self._silent and (self.age_s or 0) > SILENT_AFTER_S

    def on_loaded(self, text: str) -> None:
        self._mission_text, self._mission_hash = text, mission_hash(text)

    def notice_silence(self) -> bool:
        """Whether the vehicle has just come to count as lost, though its socket is open."""
        if self._silent or (self.age_s or 0) <= SILENT_AFTER_S:
            return False
        self._lose()
        return True

    def on_ack(self, ack: Ack) -> None:
        for request_id, answer in self._waiting:
            if request_id == ack.id and not answer.done():
                answer.set_result(ack)
                return

    def on_disconnect(self) -> None:
        self._lose()
        self.connected = False
        for _, answer in self._waiting:
            if not answer.done():
                answer.set_result(None)

    async def mission(self) -> VehicleMission:
        """Waits for a mission that the frames name, but whose pieces are still on their way."""
        deadline = time.monotonic() + LOAD_LIFETIME_S
        while self._telemetry and self._telemetry.mission_hash not in (None, self._mission_hash):
            if self._planned and self._planned.hash == self._telemetry.mission_hash:
                return self._planned
            if not self.connected or time.monotonic() > deadline:
                raise Conflict(f"{self.info.name} has not finished sending its mission")
            await asyncio.sleep(_POLL_S)
        if self._mission_text is None:
            raise NotFound(f"{self.info.name} holds no mission")
        return await self._plan(self._mission_text)

    async def load(self, text: str, by: str | None = None) -> VehicleMission:
        mission = await self._plan(text)
        # The request's time limit starts now, because planning may have taken long.
        with request_begun_at(time.monotonic()):
            request = messages.Load(**self._envelope(by, LOAD_LIFETIME_S), text=text)
        refusal = f"{self.info.name} refused the mission:"
        # It would be refused, and an older agent takes it whole, which could delay a kill.
        if self._flying:
            raise Conflict(f"{refusal} Cannot load a mission until the vehicle is disarmed.")
        ack = await self._ask(request, LOAD_LIFETIME_S)
        if ack.reason is None:
            return mission
        refusal = f"{refusal} {ack.reason}"
        raise FailedCheck(refusal, ack.check) if ack.check else Conflict(refusal)

    async def command(self, request: CommandRequest, by: str | None = None) -> CommandResult:
        arming = self._arming_at(_request_began.get(time.monotonic()))
        lifetime_s = COMMAND_LIFETIME_S
        if request.command in STOPS and arming is not None:
            lifetime_s = STOP_LIFETIME_S
        elif request.command in STOPS:
            # Only the clock protects an older agent. Its first frame shows the link's delay.
            lifetime_s = min(lifetime_s + self._first_frame_s, STOP_LIFETIME_S)
        # An arm is bound too, so no arming can begin that a kill sent after it would not name.
        command = messages.Command(**self._envelope(by, lifetime_s) | dict(request), arming=arming)
        return await self._request(command, lifetime_s)

    async def tune(self, request: SettingsRequest, by: str | None = None) -> CommandResult:
        return await self._request(messages.Tune(**self._envelope(by) | dict(request)))

    async def disturb(self, request: DisturbanceRequest, by: str | None = None) -> CommandResult:
        return await self._request(messages.Disturb(**self._envelope(by) | dict(request)))

    async def confirm_winding(
        self, request: WindingRequest, by: str | None = None
    ) -> CommandResult:
        confirmation = messages.ConfirmWinding(**self._envelope(by) | dict(request))
        if self._telemetry and self._telemetry.winding:
            return await self._request(confirmation)
        # Not sent, because an older agent drops the link at a request that it does not know.
        reason = (
            "Cannot confirm the winding until the vehicle is disarmed."
            if self._flying
            else "The vehicle reports no cable winding. Its agent drives no servos, has not "
            "heard from them, or is an older one that needs `morphquad winding`."
        )
        return CommandResult(id=request.id, accepted=False, reason=reason)

    async def jog(self, request: JogRequest, by: str | None = None) -> CommandResult:
        envelope = self._stream_envelope(by)
        if request.seen_clock is not None:
            seen_expiry = request.seen_clock + JOG_AFTER_SEEN_S
            envelope["expires_at"] = min(envelope["expires_at"], seen_expiry)
        jog = messages.Jog(**envelope, linear=request.linear, angular=request.angular)
        return await self._request(jog, STREAM_LIFETIME_S)

    async def point(self, request: PointRequest, by: str | None = None) -> CommandResult:
        point = messages.Point(**self._stream_envelope(by), quaternion=request.quaternion)
        return await self._request(point, STREAM_LIFETIME_S)

    @property
    def _flying(self) -> bool:
        return self._telemetry is not None and self._telemetry.phase != "disarmed"

    def _arming_at(self, moment: float) -> int | None:
        """The last seen by then, so that a request held up in a server keeps its meaning."""
        return next((arming for since, arming in reversed(self._armings) if since <= moment), None)

    def _lose(self) -> None:
        if self._flying and not self._silent:
            self.alerts.add(link_down(self.info.name))
        self._silent = True

    async def _plan(self, text: str) -> VehicleMission:
        if self._planned is None or self._planned.text != text:
            plan = await asyncio.to_thread(self._planner.run, plan_view, text, self._airframe)
            self._planned = VehicleMission(hash=mission_hash(text), text=text, plan=plan)
        return self._planned

    def _envelope(self, by: str | None, lifetime_s: float = COMMAND_LIFETIME_S) -> dict[str, Any]:
        return {"id": uuid4().hex, "expires_at": self._expiry(lifetime_s), "by": by}

    def _stream_envelope(self, by: str | None) -> dict[str, Any]:
        """Commands are still tried on a silent link, but streams would pile up before them."""
        if self._silent:
            raise Conflict(f"{self.info.name} is not answering; nothing was sent or queued")
        return self._envelope(by, STREAM_LIFETIME_S)

    async def _request(
        self, request: AnyRequest, lifetime_s: float = COMMAND_LIFETIME_S
    ) -> CommandResult:
        ack = await self._ask(request, lifetime_s)
        return CommandResult(
            id=ack.id, accepted=ack.reason is None, reason=ack.reason, flight_id=ack.flight_id
        )

    def _expiry(self, lifetime_s: float) -> float:
        if not self.connected or self._telemetry is None:
            raise Conflict(f"{self.info.name} is not connected; nothing was sent or queued")
        return _request_began.get(time.monotonic()) + self._clock.offset + lifetime_s

    async def _ask(self, request: AnyRequest, lifetime_s: float) -> Ack:
        answer: asyncio.Future[Ack | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((request.id, answer))
        text = request.model_dump_json()
        in_pieces = self.takes_pieces and isinstance(request, messages.Load)
        sending = asyncio.create_task(self._deliver(text, in_pieces, answer))
        try:
            if ack := await self._wait(answer, lifetime_s, isinstance(request, messages.Load)):
                return ack
        finally:
            sending.cancel()
            self._waiting.remove((request.id, answer))
        raise NoAnswer(
            f"{self.info.name} did not answer. It may have acted already, but will not act "
            f"more than {lifetime_s:.3g} s after the request."
        )

    async def _deliver(
        self, text: str, in_pieces: bool, answer: asyncio.Future[Ack | None]
    ) -> None:
        try:
            await (self.pieces.send(text) if in_pieces else self._send(text))
        except ConnectionError:
            if not answer.done():
                answer.set_result(None)

    async def _wait(
        self, answer: asyncio.Future[Ack | None], lifetime_s: float, slow_work: bool
    ) -> Ack | None:
        """Gives up early on a silent link, so that the operator soon knows to act another way."""
        began = time.monotonic()
        least_s = (lifetime_s if slow_work else min(lifetime_s, COMMAND_LIFETIME_S)) + ACK_GRACE_S
        await asyncio.wait([answer], timeout=least_s)
        while not answer.done():
            now = time.monotonic()
            silent = now - self.heard_at > SILENT_AFTER_S
            if silent or now - began > lifetime_s + messages.MAX_ROUND_TRIP_S:
                return None
            await asyncio.wait([answer], timeout=_POLL_S)
        return answer.result()
