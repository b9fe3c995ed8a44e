"""Talks to a server over HTTP, and flies a mission through it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx

from morphquad_agent.flight.settings import Setting
from morphquad_agent.link.telemetry import CommandName, Telemetry
from morphquad_backend.api.models import base
from morphquad_backend.api.models.flights import Flight, FlightListing
from morphquad_backend.api.models.imports import ImportJob, ImportLimits
from morphquad_backend.api.models.refusal import Refusal
from morphquad_backend.api.models.vehicles import (
    CommandRequest,
    CommandResult,
    Vehicle,
    VehicleMission,
)
from morphquad_backend.errors import Conflict, FailedCheck, NoAnswer, NotFound, StationError
from morphquad_backend.tls import client_context
from morphquad_missions.errors import MissionError, Problem

POLL_S = 0.1
# Long enough for a server that was started just before the client.
SERVER_START_S = 10.0
PATIENCE_S = 60.0


class Unreachable(StationError):
    pass


class FlightFailed(StationError):
    """The vehicle refused, or was lost, after the mission had been accepted."""


class Client:
    def __init__(self, server_url: str, token: str, ca: Path | None = None) -> None:
        self._url = server_url
        self._commanded: set[str] = set()
        self._http = httpx.Client(
            base_url=f"{server_url}/api",
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(20, connect=5),
            # A station is on the local network, and a proxy would be shown the token.
            trust_env=False,
            verify=client_context(server_url, ca) or True,
        )

    def close(self) -> None:
        """Gives up the command of its vehicles, so that the next person need not take over."""
        for vehicle_id in self._commanded:
            with suppress(StationError):
                self._call("DELETE", f"/vehicles/{vehicle_id}/commander", raw=True, timeout=2)
        self._http.close()

    def take_over(self, vehicle_id: str) -> None:
        self._commanded.add(vehicle_id)
        self._call("PUT", f"/vehicles/{vehicle_id}/commander", json={"takeover": True})

    def vehicles(self) -> list[Vehicle]:
        return [Vehicle.model_validate(each) for each in self._call("GET", "/vehicles")]

    def load(self, vehicle_id: str, text: str) -> VehicleMission:
        self._commanded.add(vehicle_id)
        path = f"/vehicles/{vehicle_id}/mission"
        return VehicleMission(**self._call("PUT", path, json={"text": text}, timeout=180))

    def command(
        self, vehicle_id: str, name: CommandName, mission_hash: str | None = None
    ) -> CommandResult:
        body = CommandRequest(command=name, mission_hash=mission_hash).model_dump()
        return self.request(vehicle_id, "commands", body)

    def request(
        self, vehicle_id: str, route: str, body: dict[str, Any], method: str = "POST"
    ) -> CommandResult:
        return CommandResult(**self._call(method, f"/vehicles/{vehicle_id}/{route}", json=body))

    def settings(self, vehicle_id: str) -> list[Setting]:
        return [Setting(**each) for each in self._call("GET", f"/vehicles/{vehicle_id}/settings")]

    @contextmanager
    def commanding(self, vehicle_id: str) -> Iterator[None]:
        """Gives up, at the end, the lease that the first request inside takes."""
        try:
            yield
        finally:
            with suppress(StationError):  # It lapses anyway.
                self._call("DELETE", f"/vehicles/{vehicle_id}/commander", raw=True, timeout=2)

    def flight(self, flight_id: str) -> Flight:
        return Flight(**self._call("GET", f"/flights/{flight_id}"))

    def flights(self) -> list[FlightListing]:
        return [FlightListing(**each) for each in self._call("GET", "/flights")]

    def samples(self, flight_id: str) -> bytes:
        """The flight's Parquet file."""
        path = f"/flights/{quote(flight_id, safe='')}/samples.parquet"
        return bytes(self._call("GET", path, raw=True))

    def import_limit(self) -> int:
        return ImportLimits(**self._call("GET", "/imports/limits")).max_bytes

    def import_log(self, path: Path) -> ImportJob:
        """Waits until the log is in the archive."""
        name = path.name.encode(errors="replace").decode()
        with path.open("rb") as file:
            job = ImportJob(
                **self._call("POST", "/imports", params={"filename": name}, content=file)
            )
        while job.state in ("queued", "running"):
            time.sleep(POLL_S)
            job = ImportJob(**self._call("GET", f"/imports/{job.id}"))
        if job.state == "failed":
            raise StationError(job.error)
        return job

    def _call(self, method: str, path: str, raw: bool = False, **options: Any) -> Any:
        try:
            response = self._http.request(method, path, **options)
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise StationError(f"cannot trust {self._url}; check --ca ({error})") from None
            raise Unreachable(f"cannot reach the server at {self._url}: {error}") from None
        status = response.status_code
        if status == 401:
            raise StationError(f"{self._url} refused the token; set MORPHQUAD_TOKEN to its own")
        try:
            if response.is_success:
                return response.content if raw else response.json()
            refusal = Refusal.model_validate_json(response.content)
        except ValueError:
            raise Unreachable(f"{self._url} is not answering as a station ({status})") from None
        if refusal.check:
            raise FailedCheck(refusal.detail, refusal.check)
        if refusal.problems:
            raise MissionError(map(as_problem, refusal.problems))
        kinds = {404: NotFound, 409: Conflict, 504: NoAnswer}
        raise kinds.get(status, StationError)(refusal.detail)


def as_problem(view: base.Problem) -> Problem:
    return Problem(view.message, tuple(view.path), view.line, view.column, view.suggestion)


def wait_for_vehicle(
    client: Client, name: str | None, wait_s: float, action: str = "load"
) -> Vehicle:
    """The named vehicle, or the only one, once it would accept the action."""
    began = time.monotonic()
    while True:
        waited_s = time.monotonic() - began
        try:
            found = [v for v in client.vehicles() if v.connected and name in (None, v.id)]
        except Unreachable:
            if waited_s >= min(wait_s, SERVER_START_S):
                raise
            found = []
        if len(found) > 1:
            names = ", ".join(vehicle.id for vehicle in found)
            raise StationError(f"several vehicles are connected ({names}); pick one with --vehicle")
        telemetry = found[0].telemetry if found else None
        if telemetry and action in telemetry.allowed:
            return found[0]
        if waited_s >= wait_s:
            why = f"{found[0].id} is {telemetry.phase}" if telemetry else "none is connected"
            which = f"vehicle named {name}" if name else "vehicle"
            raise StationError(f"no {which} was ready within {wait_s:g} s: {why}")
        time.sleep(POLL_S)


def fly(
    client: Client, vehicle_id: str, mission_hash: str, report: Callable[[str], None]
) -> Flight:
    """Flies the loaded mission, lands if it ends in the air, and returns the archived flight."""
    return follow(client, vehicle_id, take_off(client, vehicle_id, mission_hash), report)


def follow(
    client: Client, vehicle_id: str, flight_id: str, report: Callable[[str], None] = lambda _: None
) -> Flight:
    phase = None
    for telemetry in _watch(client, vehicle_id):
        if telemetry.flight_id != flight_id or not telemetry.recording:
            break
        if telemetry.phase != phase:
            report(phase := telemetry.phase)
        if telemetry.mission_complete and phase == "holding" and "land" in telemetry.allowed:
            with suppress(Unreachable, Conflict, NoAnswer):  # Tried again at the next look.
                client.command(vehicle_id, "land")
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(NotFound, Unreachable):
            return client.flight(flight_id)
        time.sleep(POLL_S)
    raise FlightFailed(f"flight {flight_id} is over but not archived; see the agent's log")


def take_off(client: Client, vehicle_id: str, mission_hash: str) -> str:
    armed = client.command(vehicle_id, "arm")
    if not armed.accepted:
        raise FlightFailed(f"{vehicle_id} refused to arm: {armed.reason}")
    try:
        deadline = time.monotonic() + PATIENCE_S
        for telemetry in _watch(client, vehicle_id):
            if telemetry.phase != "arming" or time.monotonic() > deadline:
                break
        started = client.command(vehicle_id, "start", mission_hash)
        if not started.accepted or started.flight_id is None:
            raise FlightFailed(f"{vehicle_id} refused to start: {started.reason}")
        return started.flight_id
    except BaseException:
        # Do not leave the rotors turning. A vehicle that did take off refuses this.
        with suppress(StationError):
            client.command(vehicle_id, "disarm")
        raise


def _watch(client: Client, vehicle_id: str) -> Iterator[Telemetry]:
    """Live telemetry, riding out a dropped link or a restarted server."""
    heard_at = time.monotonic()
    while time.monotonic() - heard_at < PATIENCE_S:
        with suppress(Unreachable):
            for vehicle in client.vehicles():
                if vehicle.id == vehicle_id and vehicle.connected and vehicle.telemetry:
                    heard_at = time.monotonic()
                    yield vehicle.telemetry
        time.sleep(POLL_S)
    raise FlightFailed(f"nothing heard of {vehicle_id} for {PATIENCE_S:g} s; it may be flying")
